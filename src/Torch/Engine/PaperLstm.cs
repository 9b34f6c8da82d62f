using SafeFbsde.Network;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>The paper's network: two LSTM layers and a linear one, with trainable initial hidden and cell states.</summary>
internal sealed class PaperLstm : ValueNetwork
{
    private readonly Dictionary<string, Parameter> weights = [];

    public PaperLstm(WeightLayout layout)
        : base(nameof(PaperLstm))
    {
        foreach (var tensor in layout.Tensors)
        {
            var weight = nn.Parameter(zeros(Array.ConvertAll(tensor.Shape, size => (long)size)));
            register_parameter(tensor.Name.Replace('.', '_'), weight);
        }
    }

    public override Tensor[] InitialMemory(long batch)
    {
        // Moving a module to a device or type replaces its parameters, so they are looked up at the start of each rollout.
        foreach (var (name, weight) in named_parameters())
        {
            weights[name] = weight;
        }

        Tensor Initial(string name, int layer) => weights[name].narrow(0, layer, 1).expand(batch, -1);
        return [Initial("h0", 0), Initial("c0", 0), Initial("h0", 1), Initial("c0", 1)];
    }

    public override (Tensor ValueGradient, Tensor[] Memory) Predict(double t, Tensor x, Tensor[] memory)
    {
        var (lowerHidden, lowerCell) = Layer("l0", x, memory[0], memory[1]);
        var (upperHidden, upperCell) = Layer("l1", lowerHidden, memory[2], memory[3]);
        return (nn.functional.linear(upperHidden, weights["linear_weight"], weights["linear_bias"]), [lowerHidden, lowerCell, upperHidden, upperCell]);
    }

    private (Tensor Hidden, Tensor Cell) Layer(string layer, Tensor input, Tensor hidden, Tensor cell)
    {
        Tensor Affine(string path, Tensor value) =>
            nn.functional.linear(value, weights[$"lstm_weight_{path}_{layer}"], weights[$"lstm_bias_{path}_{layer}"]);

        // PyTorch's order of gates: input, forget, candidate, output.
        var gates = Affine("ih", input).Plus(Affine("hh", hidden)).chunk(4, 1);
        cell = gates[1].sigmoid().mul(cell).PlusProduct(gates[0].sigmoid(), gates[2].tanh());
        return (gates[3].sigmoid().mul(cell.tanh()), cell);
    }
}
