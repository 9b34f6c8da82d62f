using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public sealed class RefusalTests : IDisposable
{
    private readonly TorchSharp.DisposeScope scope = NewDisposeScope();

    public void Dispose() => scope.Dispose();

    [Theory]
    [InlineData(1, 2, 2, 1, "R is not positive definite")]
    [InlineData(1, 1, 1, 1, "R is not positive definite")]
    [InlineData(2, 1, 0, 2, "R is not symmetric")]
    [InlineData(1, 0, 0, double.NaN, "R has an entry that is not finite")]
    public void ABadRIsRefusedByName(double a, double b, double c, double d, string message) =>
        AssertRefused(message, () => new QpLayer(Problems.Matrix([[a, b], [c, d]])));

    [Fact]
    public void BoundsMustLeaveRoomForEachControl()
    {
        AssertRefused("lower[1] = 2 and upper[1] = 1", () => new QpLayer(eye(2), [0, 2], [1, 1]));
        AssertRefused("lower[0] = NaN", () => new QpLayer(eye(1), [double.NaN]));
        AssertRefused("upper has 1 entries", () => new QpLayer(eye(2), upper: [1]));
    }

    [Fact]
    public void ShapesAndTypesMustFit()
    {
        using var layer = new QpLayer(eye(2));
        AssertRefused("R has shape [2, 3]", () => new QpLayer(zeros(2, 3)));
        AssertRefused("q has shape [4, 3]", () => layer.Solve(zeros(4, 3), zeros(4, 1, 2), zeros(4, 1)));
        AssertRefused("c has shape [1, 2]", () => layer.Solve(zeros(4, 2), zeros(1, 2), zeros(4, 1)));
        AssertRefused("here [4, 1]", () => layer.Solve(zeros(4, 2), zeros(4, 1, 2), zeros(4, 2)));
        AssertRefused("d has type Int64", () => layer.Solve(zeros(4, 2), zeros(4, 1, 2), zeros(4, 1, ScalarType.Int64)));
    }

    [Fact]
    public void AnEmptyBatchIsAccepted()
    {
        using var layer = new QpLayer(eye(2));
        var result = layer.Solve(zeros(0, 2), zeros(0, 1, 2), zeros(0, 1));
        Assert.Equal([0, 2], result.Control.shape);
        Assert.Empty(result.ReadStatus());
    }

    private static void AssertRefused(string message, Func<object> call) =>
        Assert.Contains(message, Assert.Throws<ArgumentException>(call).Message, StringComparison.Ordinal);
}
