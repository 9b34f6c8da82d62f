using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

/// <summary>One sample's q, C and d.</summary>
internal sealed record Sample(double[] Q, double[][] C, double[] D)
{
    public override string ToString() =>
        $"q = {Show(Q)}, C = [{string.Join(", ", C.Select(Show))}], d = {Show(D)}";

    public static string Show(double[] values) => $"[{string.Join(", ", values ?? [])}]";
}

/// <summary>What the layer returned for one sample, with the gradients of the loss weights'u.</summary>
internal sealed record Solved(double[] U, QpLayerStatus Status, bool[] Violated, double[] ByQ, double[] ByC, double[] ByD);

/// <summary>A batch of QPs in plain arrays.</summary>
internal sealed record Problems(double[][] R, Sample[] Samples, double[] Lower = null, double[] Upper = null)
{
    public QpMethod Method { get; init; }

    public static double[][] Identity(int n) =>
        [.. Enumerable.Range(0, n).Select(i => Enumerable.Range(0, n).Select(j => i == j ? 1.0 : 0).ToArray())];

    public static Tensor Matrix(double[][] rows) => tensor(rows.SelectMany(row => row).ToArray()).view(rows.Length, -1);

    public static double[] Read(Tensor values) =>
        values.numel() == 0 ? [] : values.detach().to_type(ScalarType.Float64).contiguous().data<double>().ToArray();

    public (Tensor Q, Tensor C, Tensor D) Tensors(ScalarType type = ScalarType.Float64)
    {
        Tensor Leaf(IEnumerable<double> values, params long[] shape) =>
            (shape.Contains(0) ? zeros(shape) : tensor(values.ToArray()).view(shape)).to_type(type).detach().requires_grad_();

        var (count, rows, n) = (Samples.Length, Samples[0].D.Length, R.Length);
        return (
            Leaf(Samples.SelectMany(s => s.Q), count, n),
            Leaf(Samples.SelectMany(s => s.C.SelectMany(row => row)), count, rows, n),
            Leaf(Samples.SelectMany(s => s.D), count, rows));
    }

    /// <summary>Solves, and differentiates weights'u; by default the first control.</summary>
    public Solved[] Solve(double[] weights = null, ScalarType type = ScalarType.Float64) => Solve(out _, weights, type);

    /// <summary>Also counts the samples that went to the host solver.</summary>
    public Solved[] Solve(out long onHost, double[] weights = null, ScalarType type = ScalarType.Float64)
    {
        using var scope = NewDisposeScope();
        using var layer = new QpLayer(Matrix(R), Lower, Upper) { Method = Method };
        var (q, c, d) = Tensors(type);
        var result = layer.Solve(q, c, d);
        onHost = layer.HostSamples;
        Assert.Equal(type, result.Control.dtype);
        result.Control.mul(tensor(weights ?? Identity(R.Length)[0])).sum().backward();
        return [.. result.ReadStatus().Select((status, i) => new Solved(
            Read(result.Control[i]), status, [.. Read(result.Violated[i]).Select(flag => flag != 0)],
            Read(q.grad[i]), Read(c.grad[i]), Read(d.grad[i])))];
    }

    public string Describe(Sample sample) =>
        $"R = [{string.Join(", ", R.Select(Sample.Show))}], {sample}, {Sample.Show(Lower)} <= u <= {Sample.Show(Upper)}";
}
