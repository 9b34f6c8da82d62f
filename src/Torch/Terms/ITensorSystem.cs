using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>A system with tensor code. Every model compiled in a project that references SafeFbsde.Torch is one.</summary>
public interface ITensorSystem
{
    /// <summary>The tensor code, at the parameters' present values.</summary>
    /// <param name="device">Where to work; the CPU by default.</param>
    /// <param name="type">float32 or float64.</param>
    TensorTerms CreateTensorTerms(Device? device = null, ScalarType type = ScalarType.Float32);
}
