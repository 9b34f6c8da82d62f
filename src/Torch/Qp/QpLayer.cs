using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// A batched, differentiable solver of min u'Ru/2 + q'u subject to C u &lt;= d and lower &lt;= u &lt;= upper.
/// R and the bounds are shared by the batch. No sample affects another.
/// </summary>
/// <remarks>
/// A sample with no solution gets the control within the bounds that minimises sum(max(0, C_i u - d_i)^2), ties broken by
/// the objective. A zero row is ignored, but makes its sample infeasible when its d is negative. The work is in float64.
/// Several threads may call <see cref="Solve(Tensor, Tensor, Tensor)"/> at once.
/// </remarks>
public sealed class QpLayer : IDisposable
{
    private readonly ControlCost cost;
    private readonly BatchSolver solver;
    private readonly Tensor? trainedCost;
    private readonly Tensor[] owned;
    private bool disposed;

    /// <summary>Checks and factorises R. Build a new layer when R changes.</summary>
    /// <param name="r">R, [controls, controls], on the device to work on. It gets a gradient if it requires one.</param>
    /// <param name="lower">The least value of each control, which may be negative infinity; null for none.</param>
    /// <param name="upper">The greatest value of each control, which may be infinity; null for none.</param>
    /// <exception cref="ArgumentException">R is not symmetric positive definite, or no control meets the bounds.</exception>
    public QpLayer(Tensor r, IReadOnlyList<double>? lower = null, IReadOnlyList<double>? upper = null)
    {
        ArgumentNullException.ThrowIfNull(r);
        using var scope = NewDisposeScope();
        cost = new(r);
        var bounds = ControlBounds.Create(lower, upper, (int)cost.Controls, r.device);
        solver = new(cost, bounds);
        trainedCost = r.requires_grad ? r.alias() : null;
        Tensor?[] kept =
        [
            cost.Matrix, cost.Inverse, cost.NegatedInverse, trainedCost,
            bounds?.Lower, bounds?.Upper, bounds?.Rows, bounds?.Limits,
        ];
        owned = [.. kept.OfType<Tensor>().Select(tensor => tensor.DetachFromDisposeScope())];
    }

    /// <summary>How samples are solved. Under either method, infeasible and degenerate ones are solved on the host.</summary>
    public QpMethod Method { get; init; }

    /// <summary>How many samples have been solved on the host.</summary>
    internal long HostSamples => solver.HostSamples;

    /// <summary>Solves one QP a sample. Gradients flow from the control to q, C, d and R.</summary>
    /// <param name="q">[batch, controls], float32 or float64.</param>
    /// <param name="c">C, [batch, rows, controls]. There may be no rows.</param>
    /// <param name="d">[batch, rows].</param>
    /// <exception cref="ArgumentException">A shape, type or device does not fit.</exception>
    public QpLayerResult Solve(Tensor q, Tensor c, Tensor d) => Solve(q, c, d, tracksIdleRows: true);

    /// <summary>Without <paramref name="tracksIdleRows"/>, a batch that is all free leaves C and d out of the graph.</summary>
    internal QpLayerResult Solve(Tensor q, Tensor c, Tensor d, bool tracksIdleRows)
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        Check(q, nameof(q), "[batch, controls]", -1, cost.Controls);
        Check(c, nameof(c), "[batch, rows, controls]", q.shape[0], -1, cost.Controls);
        Check(d, nameof(d), "[batch, rows]", q.shape[0], c.shape[1]);

        using var scope = NewDisposeScope();
        var type = q.dtype;
        (q, c, d) = (Widen(q).unsqueeze(1), Widen(c), Widen(d).unsqueeze(1));
        var answer = solver.Solve(q, c, d, type, Method);
        var tracked = is_grad_enabled() && (q.requires_grad || c.requires_grad || d.requires_grad || trainedCost is not null);
        var control = (tracked ? Attach(answer, q, c, d, tracksIdleRows) : answer.Control).squeeze(1).to_type(type);
        scope.MoveToOuter(control, answer.Status, answer.Violated);
        return new(control, answer.Status, answer.Violated);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        disposed = true;
        Array.ForEach(owned, tensor => tensor.Dispose());
    }

    /// <summary>
    /// Subtracts a Newton step on the KKT conditions, less its own value. That leaves the control as it is and gives it
    /// the derivative of the implicit function theorem, with no custom backward function.
    /// </summary>
    private Tensor Attach(BatchSolver.Answer answer, Tensor q, Tensor c, Tensor d, bool tracksIdleRows)
    {
        var u = answer.Control;
        if (answer.Bad is { } bad)
        {
            (q, c, d) = (q.Filled(bad, 0), c.Filled(bad, 0), d.Filled(bad, 0));
        }

        if (trainedCost is not null)
        {
            var r = Widen(trainedCost);
            q = q.Plus(u.matmul(r.Plus(r.t())), 0.5);
        }

        var step = answer.Point is { } point
            ? point.NewtonStep(q.Plus(point.Multipliers.bmm(c)), u.bmm(c.mT).sub(d))
            : q.matmul(cost.Inverse);

        // With every sample free, sums of no entries keep C and d in the graph, so that their gradients are zero, not missing.
        if (answer.Point is null && tracksIdleRows)
        {
            step = step.Plus(c.narrow(1, 0, 0).sum()).Plus(d.narrow(2, 0, 0).sum());
        }

        return u.sub(step.sub(step.detach()));
    }

    private static Tensor Widen(Tensor value) => value.dtype == ScalarType.Float64 ? value : value.to_type(ScalarType.Float64);

    private void Check(Tensor value, string name, string layout, params ReadOnlySpan<long> expected)
    {
        ArgumentNullException.ThrowIfNull(value, name);
        var shape = value.shape;
        var fits = shape.Length == expected.Length;
        for (var i = 0; fits && i < shape.Length; i++)
        {
            fits = expected[i] < 0 || shape[i] == expected[i];
        }

        if (!fits)
        {
            var sizes = string.Join(", ", expected.ToArray().Select(size => size < 0 ? "any" : $"{size}"));
            throw new ArgumentException($"{name} has shape [{string.Join(", ", shape)}]. Give {layout}, here [{sizes}].", name);
        }

        if (value.dtype is not (ScalarType.Float32 or ScalarType.Float64))
        {
            throw new ArgumentException($"{name} has type {value.dtype}. Convert it to float32 or float64.", name);
        }

        if (value.device_type != cost.Matrix.device_type || value.device_index != cost.Matrix.device_index)
        {
            throw new ArgumentException($"{name} is on {value.device}, but R is on {cost.Matrix.device}. Move it there.", name);
        }
    }
}
