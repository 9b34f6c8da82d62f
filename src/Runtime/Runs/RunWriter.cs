using System.Text;

namespace SafeFbsde.Runs;

/// <summary>Keeps a folder up to date with a trainer, in an order that a crash cannot spoil. Only rank 0 has one.</summary>
internal sealed class RunWriter(RunFiles files, Trainer trainer, StoredRun run)
{
    private readonly MetricsLog _metrics = new(files);
    private int _saved = trainer.Iteration;

    /// <summary>Brings the other files into line with the checkpoint, once nothing is left that could refuse the run.</summary>
    public void Open(bool isNew)
    {
        _metrics.Rewind(trainer.Iteration);
        files.DeleteDrafts();
        if (trainer.Iteration < trainer.Iterations)
        {
            // A summary is the sign that the run has ended.
            Disk.Delete(files[RunFiles.Summary]);
        }

        string model = files[RunFiles.Model];
        if (isNew || !File.Exists(model) || !ModelText.Same(Encoding.UTF8.GetString(Disk.Read(model)), run.Model.Source))
        {
            Disk.Write(model, run.Model.Source);
        }

        _metrics.Flush(durable: false);
    }

    public void Record(in IterationReport report) => _metrics.Add(report);

    public void Save()
    {
        if (_saved != trainer.Iteration || !File.Exists(files[RunFiles.Checkpoint]))
        {
            _metrics.Flush();
            files.Save(Checkpoint.Write(run, trainer));
            _saved = trainer.Iteration;
        }
    }

    public void Finish(TrainingResult result, CancellationToken cancellation)
    {
        Disk.Write(files[RunFiles.Policy], PolicyFile.Write(result.Policy));
        Disk.Write(files[RunFiles.Summary], result.ToJson() + "\n");
        _metrics.Drain(cancellation);
        files.End();
    }

    /// <summary>The last checkpoint stays, so a resume meets the same divergence and does not step past it.</summary>
    public void Diverge(TrainingDivergedException error)
    {
        if (error.LastIteration is { } last)
        {
            _metrics.Add(last);
        }

        _metrics.Flush();
        Audit? test = error.LastIteration is null ? error.Audit : null;
        Disk.Write(files[RunFiles.Summary], Summary.OfDiverged(run, trainer, error.Message, test) + "\n");
    }
}
