namespace SafeFbsde.Runs;

/// <summary>What to do with a run that a folder already holds.</summary>
internal enum OpenMode
{
    /// <summary>Refuse it.</summary>
    Create,

    /// <summary>Replace it.</summary>
    Overwrite,

    /// <summary>Go on with it.</summary>
    Resume,
}
