namespace SafeFbsde.Training;

/// <summary>An option's value, and whether it was set: a resumed run must tell "false" from "left out". Equal by value.</summary>
internal readonly record struct Defaulted<T>(T Value, bool IsSet = true)
    where T : struct
{
    public bool Equals(Defaulted<T> other) => EqualityComparer<T>.Default.Equals(Value, other.Value);

    public override int GetHashCode() => Value.GetHashCode();
}
