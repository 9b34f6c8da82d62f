using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>A batch's answers. The tensors join the caller's dispose scope; without one, dispose of the result.</summary>
public sealed class QpLayerResult : IDisposable
{
    internal QpLayerResult(Tensor control, Tensor status, Tensor violated) =>
        (Control, Status, Violated) = (control, status, violated);

    /// <summary>u, [batch, controls], in the type of q. Differentiable once.</summary>
    public Tensor Control { get; }

    /// <summary>A <see cref="QpLayerStatus"/> a sample, [batch], as bytes.</summary>
    public Tensor Status { get; }

    /// <summary>The rows that an infeasible sample's control leaves violated, [batch, rows], as booleans.</summary>
    public Tensor Violated { get; }

    /// <summary>Copies <see cref="Status"/> to the host.</summary>
    public QpLayerStatus[] ReadStatus()
    {
        using var scope = NewDisposeScope();
        return Status.numel() == 0 ? [] : [.. Status.alias().cpu().data<byte>().ToArray().Select(code => (QpLayerStatus)code)];
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        Control.Dispose();
        Status.Dispose();
        Violated.Dispose();
    }
}
