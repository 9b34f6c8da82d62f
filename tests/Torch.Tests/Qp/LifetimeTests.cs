using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class LifetimeTests
{
    [Fact]
    public void NoTensorOutlivesTheLayerAndItsResult()
    {
        using var scope = NewDisposeScope();
        var problems = RandomProblems.Degenerate(1, 2, 4, 32, bounded: true);
        problems.Samples[0].Q[0] = double.NaN;
        var (q, c, d) = problems.Tensors(ScalarType.Float32);
        var r = Problems.Matrix(problems.R);
        var before = (Tensor.TotalCount, scope.DisposablesCount);

        using (var layer = new QpLayer(r, problems.Lower, problems.Upper))
        {
            using var result = layer.Solve(q, c, d);
            Assert.Contains(QpLayerStatus.Infeasible, result.ReadStatus());
        }

        Assert.Equal(before, (Tensor.TotalCount, scope.DisposablesCount));
        Assert.False(q.IsInvalid || c.IsInvalid || d.IsInvalid || r.IsInvalid);
    }

    [Fact]
    public void TheLayerOutlivesTheScopeItWasBuiltIn()
    {
        QpLayer layer;
        using (NewDisposeScope())
        {
            layer = new(eye(1), [-1], [1]);
        }

        using var scope = NewDisposeScope();
        var (q, c, d) = new Problems([[1]], [new([5], [[1]], [9])]).Tensors();
        Near.Equal([-1], Problems.Read(layer.Solve(q, c, d).Control));
        layer.Dispose();
        Assert.Throws<ObjectDisposedException>(() => layer.Solve(q, c, d));
    }

    [Fact]
    public void CollectionsFromAnotherThreadChangeNothing()
    {
        var problems = RandomProblems.Generic(2, 2, 4, 8, bounded: true);
        problems.Samples[0].Q[0] = double.NaN;
        double[] Run() => [.. problems.Solve().SelectMany(solved => solved.U.Concat(solved.ByC))];
        var expected = Run();
        ForcedCollections.During(100, () => Near.Equal(expected, Run(), 1e-6));
    }
}
