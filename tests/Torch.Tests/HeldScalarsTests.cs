using static TorchSharp.torch;

namespace SafeFbsde.Torch.Tests;

public class HeldScalarsTests
{
    [Fact]
    public void EveryOperationIsRightUnderForcedCollections() => ForcedCollections.During(500, () =>
    {
        using var scope = NewDisposeScope();
        var (a, b) = (tensor(new[] { 1f, 2, 4 }), tensor(new[] { 3f, 0, -1 }));
        Check([4, 2, 3], a.Plus(b));
        Check([7, 2, 2], a.Plus(b, 2));
        Check([10, 2, 5], a.PlusProduct(b, b));
        Check([-8, 2, 3], a.MinusProduct(b, b));
        Check([3, 4, 6], a.Plus(2));
        Check([-1, 0, 2], a.Minus(2));
        Check([1, 0, -2], a.SubtractedFrom(2));
        Check([2, 4, 8], a.Times(2));
        Check([0.5, 1, 2], a.Over(2));
        Check([27, 0, -1], b.Power(3));
        Check([2, 2, 4], a.AtLeast(2));
        Check([1, 2, 2], a.AtMost(2));
        Check([1, 0, 0], a.Below(2));
        Check([1, 1, 0], a.NotAbove(2));
        Check([0, 0, 1], a.Above(2));
        Check([0, 1, 1], a.NotBelow(2));
        Check([0, 1, 0], a.EqualTo(2));
        Check([1, 9, 4], a.Filled(b.EqualTo(0), 9));
    });

    [Fact]
    public void ANumberKeepsTheTensorsTypeAndPrecision()
    {
        using var scope = NewDisposeScope();
        Assert.Equal(ScalarType.Float32, ones(1).Times(0.1).dtype);
        Assert.Equal(0.1, ones(1, ScalarType.Float64).Times(0.1).item<double>());
    }

    private static void Check(double[] expected, Tensor actual) => Assert.Equal(expected, Problems.Read(actual));
}
