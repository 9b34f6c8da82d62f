namespace SafeFbsde;

/// <summary>
/// The generated terms that a trajectory needs, with their adjoints, at fixed parameter values.
/// No call allocates. An instance holds scratch memory, so each thread needs its own.
/// </summary>
/// <remarks>
/// Outputs must not overlap inputs. An adjoint takes the derivative of a loss by each output (<c>yBar</c>), and adds its
/// derivative by each input.
/// </remarks>
/// <typeparam name="T"><see cref="double"/>, or a vector with one trajectory a lane.</typeparam>
public abstract class Terms<T>
    where T : struct
{
    /// <summary>
    /// The rows C u &lt;= d and their barriers h. <c>c</c> holds the entries that
    /// <see cref="ConstraintInfo.Controls"/> lists, row after row.
    /// </summary>
    public abstract void Constraints(T t, ReadOnlySpan<T> x, Span<T> c, Span<T> d, Span<T> h);

    /// <summary>The QP's linear term q: G' Vx, plus the running cost's slope in u at u = 0.</summary>
    public abstract void LinearTerm(T t, ReadOnlySpan<T> x, ReadOnlySpan<T> vx, Span<T> q);

    /// <summary>How far inside each limit the state is; negative outside.</summary>
    public abstract void Limits(T t, ReadOnlySpan<T> x, Span<T> slack);

    /// <summary>One Euler-Maruyama step: shock = Sigma dw, xNext = x + (f + G u) dt + shock, cost[0] = running cost × dt.</summary>
    public abstract void Advance(
        T t, T dt, ReadOnlySpan<T> x, ReadOnlySpan<T> u, ReadOnlySpan<T> dw, Span<T> xNext, Span<T> shock, Span<T> cost);

    /// <summary>The terminal cost phi[0] and its gradient.</summary>
    public abstract void Terminal(T t, ReadOnlySpan<T> x, Span<T> phi, Span<T> gradient);

    /// <summary>The adjoint of C and d, over the rows marked in <c>active</c>.</summary>
    public abstract void ConstraintsAdjoint(
        T t, ReadOnlySpan<T> x, ReadOnlySpan<bool> active, ReadOnlySpan<T> cBar, ReadOnlySpan<T> dBar, Span<T> xBar);

    /// <summary>The adjoint of <see cref="LinearTerm"/>.</summary>
    public abstract void LinearTermAdjoint(
        T t, ReadOnlySpan<T> x, ReadOnlySpan<T> vx, ReadOnlySpan<T> qBar, Span<T> xBar, Span<T> vxBar);

    /// <summary>The adjoint of <see cref="Advance"/>.</summary>
    public abstract void AdvanceAdjoint(
        T t, T dt, ReadOnlySpan<T> x, ReadOnlySpan<T> u, ReadOnlySpan<T> dw,
        ReadOnlySpan<T> xNextBar, ReadOnlySpan<T> shockBar, ReadOnlySpan<T> costBar, Span<T> xBar, Span<T> uBar);

    /// <summary>The adjoint of <see cref="Terminal"/>.</summary>
    public abstract void TerminalAdjoint(
        T t, ReadOnlySpan<T> x, ReadOnlySpan<T> phiBar, ReadOnlySpan<T> gradientBar, Span<T> xBar);
}
