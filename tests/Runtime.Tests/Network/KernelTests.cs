using SafeFbsde.Network;

namespace SafeFbsde.Runtime.Tests.Network;

/// <summary>Both register types are tested on every machine: where there is no 512-bit hardware, the runtime emulates it.</summary>
public class KernelTests
{
    [Fact]
    public void ProductsOfEveryShapeAreRightOnNativeRegisters() => CheckProducts<NativeSimd>();

    [Fact]
    public void ProductsOfEveryShapeAreRightOnWideRegisters() => CheckProducts<WideSimd>();

    [Fact]
    public void ActivationsAreAccurateOnNativeRegisters() => CheckActivations<NativeSimd>();

    [Fact]
    public void ActivationsAreAccurateOnWideRegisters() => CheckActivations<WideSimd>();

    private static void CheckProducts<T>()
        where T : struct, ISimd<T>
    {
        const int Stride = 160, Depth = 5;
        var random = new Random(1);
        FloatBlock[] blocks = [new(20 * Stride), new(20 * Stride), new(20 * Stride)];
        (Matrix a, Matrix b, Matrix c) = (blocks[0].AsMatrix(Stride), blocks[1].AsMatrix(Stride), blocks[2].AsMatrix(Stride));
        for (int i = 0; i < 20 * Stride; i++)
        {
            (blocks[0].Span[i], blocks[1].Span[i]) = (random.Next(-9, 10), random.Next(-9, 10));
        }

        for (int rows = 1; rows <= 19; rows++)
        {
            for (int width = T.Count; width <= 9 * T.Count; width += T.Count)
            {
                blocks[2].Span.Fill(0.5f);
                Gemm<T>.Multiply(a, b, c, rows, Depth, width);
                Gemm<T>.AddTransposed(a, b, c, rows, Depth, width);
                float Expected(int i, int j) => i < rows && j < width ? Enumerable.Range(0, Depth).Sum(k => (a[i, k] + a[k, i]) * b[k, j]) : 0.5f;
                Assert.Equal(Enumerable.Range(0, 20 * Stride).Select(at => Expected(at / Stride, at % Stride)), blocks[2].Span.ToArray());
            }
        }
    }

    private static unsafe void CheckActivations<T>()
        where T : struct, ISimd<T>
    {
        float* result = stackalloc float[T.Count];
        foreach (float x in Enumerable.Range(-3000, 6001).Select(i => i / 97f).Concat([1e-6f, -1e-20f, 1e30f, float.NegativeInfinity]))
        {
            T.Store(Activations<T>.Sigmoid(T.Of(x)), result);
            Assert.Equal(1 / (1 + Math.Exp(-x)), result[T.Count - 1], 2e-7);
            T.Store(Activations<T>.Tanh(T.Of(x)), result);
            Near.Relative(Math.Tanh(x), result[0], 1e-6);
        }
    }
}
