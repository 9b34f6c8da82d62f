using SafeFbsde.Network;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>A network of the runtime's, with a parameter for each tensor of its description.</summary>
internal abstract class BuiltInNetwork : ValueNetwork
{
    private readonly Dictionary<string, Parameter> weights = [];

    private BuiltInNetwork(NetworkDescription description)
        : base(description.Name)
    {
        foreach (var tensor in description.Layout.Tensors)
        {
            register_parameter(tensor.Name.Replace('.', '_'), nn.Parameter(zeros(Array.ConvertAll(tensor.Shape, size => (long)size))));
        }
    }

    public static BuiltInNetwork Of(NetworkDescription description) => description switch
    {
        LstmNetwork => new Lstm(description),
        MemorylessNetwork => new Memoryless(description),
        _ => throw CustomNetwork.CannotRun(),
    };

    public override Tensor[] InitialMemory(long batch)
    {
        // Moving a module to a device or type replaces its parameters, so they are looked up at the start of each rollout.
        foreach (var (name, weight) in named_parameters())
        {
            weights[name] = weight;
        }

        return [];
    }

    private Tensor Affine(string layer, Tensor input) => nn.functional.linear(input, weights[layer + "_weight"], weights[layer + "_bias"]);

    private sealed class Memoryless(NetworkDescription description) : BuiltInNetwork(description)
    {
        public override (Tensor, Tensor[]) Predict(double t, Tensor x, Tensor[] memory)
        {
            var hidden = Affine("second", Affine("first", x).tanh()).tanh();
            return (Affine("linear", hidden).Plus(nn.functional.linear(x, weights["skip_weight"])), []);
        }
    }

    private sealed class Lstm(NetworkDescription description) : BuiltInNetwork(description)
    {
        public override Tensor[] InitialMemory(long batch)
        {
            base.InitialMemory(batch);
            Tensor Initial(string name, int layer) => weights[name].narrow(0, layer, 1).expand(batch, -1);
            return [Initial("h0", 0), Initial("c0", 0), Initial("h0", 1), Initial("c0", 1)];
        }

        public override (Tensor, Tensor[]) Predict(double t, Tensor x, Tensor[] memory)
        {
            var (lowerHidden, lowerCell) = Layer("l0", x, memory[0], memory[1]);
            var (upperHidden, upperCell) = Layer("l1", lowerHidden, memory[2], memory[3]);
            return (Affine("linear", upperHidden), [lowerHidden, lowerCell, upperHidden, upperCell]);
        }

        private (Tensor Hidden, Tensor Cell) Layer(string layer, Tensor input, Tensor hidden, Tensor cell)
        {
            Tensor Gates(string path, Tensor value) =>
                nn.functional.linear(value, weights[$"lstm_weight_{path}_{layer}"], weights[$"lstm_bias_{path}_{layer}"]);

            // PyTorch's order of gates: input, forget, candidate, output.
            var gates = Gates("ih", input).Plus(Gates("hh", hidden)).chunk(4, 1);
            cell = gates[1].sigmoid().mul(cell).PlusProduct(gates[0].sigmoid(), gates[2].tanh());
            return (gates[3].sigmoid().mul(cell.tanh()), cell);
        }
    }
}
