namespace SafeFbsde.Network;

/// <summary>One named tensor inside a flat vector of weights, stored row after row.</summary>
internal sealed record WeightTensor(string Name, int[] Shape, int Offset)
{
    public int Length { get; } = Shape.Aggregate(1, (product, size) => product * size);

    public Range Range => Offset..(Offset + Length);
}

/// <summary>The tensors of a network, laid end to end. The trainer, both engines and the files share this order.</summary>
internal sealed class WeightLayout
{
    public WeightLayout(IEnumerable<(string Name, int[] Shape)> tensors)
    {
        List<WeightTensor> placed = [];
        foreach ((string name, int[] shape) in tensors)
        {
            placed.Add(new WeightTensor(name, shape, Length));
            Length += placed[^1].Length;
        }

        Tensors = placed;
    }

    public IReadOnlyList<WeightTensor> Tensors { get; }

    public int Length { get; }

    public WeightTensor this[string name] => Tensors.First(tensor => tensor.Name == name);
}
