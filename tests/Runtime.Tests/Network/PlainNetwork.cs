using SafeFbsde.Network;

namespace SafeFbsde.Runtime.Tests.Network;

/// <summary>The networks as PyTorch's documentation defines their layers, in double and with no regard for speed.</summary>
internal sealed class PlainNetwork(NetworkDescription network, double[] weights)
{
    private readonly WeightLayout layout = network.Layout;
    private double[][] _h, _c;

    public double[] Step(double[] input) => network is LstmNetwork ? Lstm(input) : Memoryless(input);

    private double[] Memoryless(double[] input)
    {
        double[] Layer(string name, double[] x) => [.. Affine(name + ".weight", name + ".bias", x).Select(Math.Tanh)];
        double[] deep = Affine("linear.weight", "linear.bias", Layer("second", Layer("first", input)));
        return [.. weights[layout["skip.weight"].Range].Chunk(input.Length).Select((row, i) => deep[i] + row.Zip(input, (a, b) => a * b).Sum())];
    }

    private double[] Lstm(double[] input)
    {
        int size = network.Hidden;
        _h ??= [.. weights[layout["h0"].Range].Chunk(size)];
        _c ??= [.. weights[layout["c0"].Range].Chunk(size)];
        for (int layer = 0; layer < 2; layer++)
        {
            double[] gates =
            [
                .. Affine($"lstm.weight_ih_l{layer}", $"lstm.bias_ih_l{layer}", input)
                    .Zip(Affine($"lstm.weight_hh_l{layer}", $"lstm.bias_hh_l{layer}", _h[layer]), (a, b) => a + b),
            ];
            for (int j = 0; j < size; j++)
            {
                _c[layer][j] = (Sigmoid(gates[size + j]) * _c[layer][j]) + (Sigmoid(gates[j]) * Math.Tanh(gates[(2 * size) + j]));
                _h[layer][j] = Sigmoid(gates[(3 * size) + j]) * Math.Tanh(_c[layer][j]);
            }

            input = _h[layer];
        }

        return Affine("linear.weight", "linear.bias", input);
    }

    private static double Sigmoid(double x) => 1 / (1 + Math.Exp(-x));

    private double[] Affine(string matrix, string bias, double[] input)
    {
        double[] output = weights[layout[bias].Range];
        for (int i = 0, at = layout[matrix].Offset; i < output.Length; i++)
        {
            foreach (double value in input)
            {
                output[i] += weights[at++] * value;
            }
        }

        return output;
    }
}
