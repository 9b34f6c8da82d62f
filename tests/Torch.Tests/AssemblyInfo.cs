// The count of live tensors and forced collections are both process-wide.
[assembly: CollectionBehavior(DisableTestParallelization = true)]
