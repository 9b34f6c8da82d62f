/* The bound keeps expf from overflowing, which would set errno. */
static float sigmoid(float x) { return 1 / (1 + expf(x < -30 ? 30 : x > 30 ? -30 : -x)); }

/* c = f c_before + i g, and h = o tanh(c). The gates i, f, g and o lie side by side, as in PyTorch. */
static void cell(const float *gates, const float *c_before, float *c, float *h)
{
    for (int j = 0; j < Hidden; j++)
    {
        c[j] = sigmoid(gates[Hidden + j]) * c_before[j] + sigmoid(gates[j]) * tanhf(gates[2 * Hidden + j]);
        h[j] = sigmoid(gates[3 * Hidden + j]) * tanhf(c[j]);
    }
}

/* Reads the memory in the present slot, and writes the next memory to the other. */
static void run_network(sfb_model_controller *controller)
{
    enum { H1, H2, C1, C2 };
    float (*before)[Hidden] = controller->memory[controller->slot], (*after)[Hidden] = controller->memory[!controller->slot];
    float *gates = controller->layers;

    memcpy(gates, FirstBias, sizeof FirstBias);
    add_product(controller->input, Inputs, FirstFromInput, gates, 4 * Hidden);
    add_product(before[H1], Hidden, FirstFromMemory, gates, 4 * Hidden);
    cell(gates, before[C1], after[C1], after[H1]);

    memcpy(gates, SecondBias, sizeof SecondBias);
    add_product(after[H1], Hidden, SecondFromInput, gates, 4 * Hidden);
    add_product(before[H2], Hidden, SecondFromMemory, gates, 4 * Hidden);
    cell(gates, before[C2], after[C2], after[H2]);

    memcpy(controller->output, LinearBias, sizeof LinearBias);
    add_product(after[H2], Hidden, Linear, controller->output, Outputs);
}

static void start_network(sfb_model_controller *controller) { memcpy(controller->memory[0], InitialMemory, sizeof InitialMemory); }
