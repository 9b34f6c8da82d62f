using System.Globalization;
using SafeFbsde.Network;

namespace SafeFbsde.Runs;

/// <summary>The format of <c>policy.safetensors</c>. It holds no time, engine or machine, so equal policies are equal bytes.</summary>
internal static class PolicyFile
{
    /// <summary>Marks the tensors that are not the network's, whose names a user may choose.</summary>
    private const string Own = "safefbsde.";

    private const string InputOffset = Own + "input_offset", InputScale = Own + "input_scale", OutputScale = Own + "output_scale";
    private const string Value = Own + "value_coefficients";

    public static byte[] Write(Policy policy)
    {
        var file = new TensorWriter(FileKind.Policy);
        new StoredModel(policy.ModelName, policy.ModelSource, policy.Parameters).Write(file);
        file.Text("unsafe", policy.Unsafe ? "true" : "false");
        file.Text("hidden", policy.Layout.Hidden.ToString(CultureInfo.InvariantCulture));
        foreach (WeightTensor tensor in policy.Layout.Tensors)
        {
            file.Add<float>(tensor.Name, policy.Weights.AsSpan(tensor.Range), tensor.Shape);
        }

        int states = policy.Scaling.InputOffset.Length;
        file.Add<float>(InputOffset, policy.Scaling.InputOffset, states);
        file.Add<float>(InputScale, policy.Scaling.InputScale, states);
        file.Add<float>(OutputScale, policy.Scaling.OutputScale, states);
        file.Add<double>(Value, policy.ValueCoefficients, policy.ValueCoefficients.Length);
        return file.ToBytes();
    }

    public static Policy Read(string path, byte[] bytes)
    {
        var file = new TensorFile(path, bytes, FileKind.Policy, "Copy it again, or resume its finished run, which writes it anew.");
        var model = StoredModel.Read(file);
        int states = file.Count(InputOffset), hidden = file.Value("hidden", json => (int)json.GetUInt16());
        WeightLayout layout = hidden > 0
            ? WeightLayout.Lstm(states, hidden)
            : new(file.Names.Where(name => !name.StartsWith(Own, StringComparison.Ordinal)).Select(name => (name, file.Shape(name))));
        return new Policy
        {
            ModelName = model.Name,
            ModelSource = model.Source,
            Parameters = model.Parameters,
            Unsafe = file.Value("unsafe", json => json.GetBoolean()),
            Layout = layout,
            Weights = [.. layout.Tensors.SelectMany(tensor => Finite(tensor.Name, tensor.Shape))],
            Scaling = new Scaling(Finite(InputOffset, states), Finite(InputScale, states), Finite(OutputScale, states)),
            ValueCoefficients = [.. file.Tensor<double>(Value, file.Count(Value))],
        };

        float[] Finite(string name, params int[] shape) => file.Tensor<float>(name, shape).ToArray() is var values && values.All(float.IsFinite)
            ? values
            : throw file.Fault($"is corrupt: its tensor '{name}' has a number that is not finite");
    }
}
