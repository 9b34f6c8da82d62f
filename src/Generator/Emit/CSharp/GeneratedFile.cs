using SafeFbsde.Generator.Calculus;
using SafeFbsde.Generator.Emit.Tensor;

namespace SafeFbsde.Generator.Emit.CSharp;

/// <summary>One file of C#.</summary>
internal sealed record GeneratedFile(string Name, string Text)
{
    /// <summary>Every file that a model becomes.</summary>
    public static GeneratedFile[] All(Derivation derivation, ClassName name, bool withTorch) =>
    [
        new($"{name.FullName}.g.cs", SystemEmitter.Emit(derivation, name)),
        .. withTorch ? [new($"{name.FullName}-tensor.g.cs", TensorEmitter.Emit(derivation, name))] : Array.Empty<GeneratedFile>(),
    ];
}
