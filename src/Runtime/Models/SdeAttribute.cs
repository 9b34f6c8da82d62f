namespace SafeFbsde;

/// <summary>Declares a system inline: the generator completes the partial class as it would for a .sde file.</summary>
/// <param name="model">The text of the model, as one string literal.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class SdeAttribute(string model) : Attribute
{
    /// <summary>The text of the model.</summary>
    public string Model { get; } = model;
}
