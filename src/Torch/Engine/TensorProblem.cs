using System.Numerics;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>A problem on a device: its tensor code, its QP layer, and its noise as tensors.</summary>
internal sealed class TensorProblem : IDisposable
{
    public TensorProblem(Problem problem, Device device, ScalarType type, QpMethod method = QpMethod.Automatic)
    {
        (Problem, Device, Type) = (problem, device, type);
        Model = ((ITensorSystem)problem.Model).CreateTensorTerms(device, type);
        Plant = ((ITensorSystem)problem.Plant).CreateTensorTerms(device, type);
        using var r = Host.Write(problem.Qp.R, [problem.Controls, problem.Controls], device, ScalarType.Float64);
        Qp = new QpLayer(r, problem.Qp.Lower, problem.Qp.Upper) { Method = method };
    }

    public Problem Problem { get; }

    public Device Device { get; }

    public ScalarType Type { get; }

    /// <summary>What the controller believes.</summary>
    public TensorTerms Model { get; }

    /// <summary>What is simulated, costed and audited.</summary>
    public TensorTerms Plant { get; }

    public QpLayer Qp { get; }

    public Tensor Write(ReadOnlySpan<double> values, params long[] shape) => Host.Write(values, shape, Device, Type);

    public Tensor Table(float[] values, params long[] shape) => Write(Array.ConvertAll(values, value => (double)value), shape);

    public Tensor Row(float[] values) => Table(values, 1, values.Length);

    /// <summary>A column of booleans, [count, 1]; null when none is true.</summary>
    public Tensor? Mask(int count, Func<int, bool> holds)
    {
        bool[] flags = [.. Enumerable.Range(0, count).Select(holds)];
        return flags.Contains(true) ? tensor(flags, device: Device).unsqueeze(1) : null;
    }

    /// <summary>The time of each step from 0 to N.</summary>
    public Tensor Times() => Write([.. Enumerable.Range(0, Problem.Steps + 1).Select(step => step * Problem.StepSize)], Problem.Steps + 1);

    /// <summary>The initial states, [count, states].</summary>
    public Tensor Starts(Noise noise, int first, int count) =>
        Draw(count, 1, Problem.States, (done, lanes) => Problem.Start.Sample(noise, first + done, lanes, Problem.Start.Mean))[0]
            .Plus(Write(Problem.Start.Mean, 1, Problem.States));

    /// <summary>dw at each part of each step, [count, noises].</summary>
    public Tensor[] Increments(Noise noise, int first, int count) =>
        Draw(count, Problem.Steps * Problem.Scheme.Parts, Problem.Noises, (done, lanes) =>
            noise.Increments(first + done, (float)Math.Sqrt(Problem.Scheme.PartSize), lanes));

    public void Dispose()
    {
        Model.Dispose();
        Plant.Dispose();
        Qp.Dispose();
    }

    /// <summary>Draws a lane for each trajectory, as the fused engine does, so that both see the same numbers.</summary>
    private Tensor[] Draw(int count, int steps, int width, Action<int, Vector<float>[]> fill)
    {
        var lanes = new Vector<float>[steps * width];
        var values = new double[steps * count * width];
        for (var sample = 0; sample < count; sample++)
        {
            if (sample % Lanes.Count == 0)
            {
                fill(sample, lanes);
            }

            for (var step = 0; step < steps; step++)
            {
                lanes.AsSpan(step * width, width).CopyLaneTo(sample % Lanes.Count, values.AsSpan(((step * count) + sample) * width));
            }
        }

        return Write(values, steps, count, width).unbind(0);
    }
}
