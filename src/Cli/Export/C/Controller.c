/* The network: two LSTM layers and a linear one, in float ---------------------------------------------------------------- */

/* A matrix has a row for each input. The gates i, f, g and o lie side by side, as in PyTorch. */
{{network}}

/* y += x matrix. */
static void add_product(const float *restrict x, int inputs, const float *restrict matrix, float *restrict y, int outputs)
{
    for (int i = 0; i < inputs; i++, matrix += outputs)
    {
        for (int j = 0; j < outputs; j++)
        {
            y[j] += x[i] * matrix[j];
        }
    }
}

/* The bound keeps expf from overflowing, which would set errno. */
static float sigmoid(float x) { return 1 / (1 + expf(x < -30 ? 30 : x > 30 ? -30 : -x)); }

/* c = f c_before + i g, and h = o tanh(c). */
static void cell(const float *gates, const float *c_before, float *c, float *h)
{
    for (int j = 0; j < Hidden; j++)
    {
        c[j] = sigmoid(gates[Hidden + j]) * c_before[j] + sigmoid(gates[j]) * tanhf(gates[2 * Hidden + j]);
        h[j] = sigmoid(gates[3 * Hidden + j]) * tanhf(c[j]);
    }
}

/* Reads the memory in the present slot, and writes the next memory to the other. */
static void run_network(sfb_model_controller *controller, const double *state, double *vx)
{
    enum { H1, H2, C1, C2 };
    float (*before)[Hidden] = controller->memory[controller->slot], (*after)[Hidden] = controller->memory[!controller->slot];
    float *gates = controller->gates;
    for (int i = 0; i < States; i++)
    {
        controller->input[i] = ((float)state[i] - InputOffset[i]) * InputScale[i];
    }

    memcpy(gates, FirstBias, sizeof FirstBias);
    add_product(controller->input, States, FirstFromInput, gates, 4 * Hidden);
    add_product(before[H1], Hidden, FirstFromMemory, gates, 4 * Hidden);
    cell(gates, before[C1], after[C1], after[H1]);

    memcpy(gates, SecondBias, sizeof SecondBias);
    add_product(after[H1], Hidden, SecondFromInput, gates, 4 * Hidden);
    add_product(before[H2], Hidden, SecondFromMemory, gates, 4 * Hidden);
    cell(gates, before[C2], after[C2], after[H2]);

    memcpy(controller->output, LinearBias, sizeof LinearBias);
    add_product(after[H2], Hidden, Linear, controller->output, States);
    for (int i = 0; i < States; i++)
    {
        vx[i] = (double)(controller->output[i] * OutputScale[i]);
    }
}

/* The controller --------------------------------------------------------------------------------------------------------- */

void sfb_model_reset(sfb_model_controller *controller)
{
    controller->steps = 0;
    controller->slot = 0;
    memset(controller->value_gradient, 0, sizeof controller->value_gradient);
    memcpy(controller->memory[0], InitialMemory, sizeof InitialMemory);
}

sfb_status sfb_model_step(
    sfb_model_controller *controller, const double state[SFB_MODEL_STATES],
    double control[SFB_MODEL_CONTROLS])
{
    /* A controller that is all zeros, as a static one starts, need not have been reset. */
    if (controller->steps == 0)
    {
        sfb_model_reset(controller);
    }

    Workspace *w = &controller->workspace;
    double t = (double)controller->steps++ * SFB_MODEL_STEP_SIZE;
    if (!all_below(state, States, Overflow))
    {
        return refuse(control);
    }

    run_network(controller, state, controller->vx);
    linear_term(t, state, controller->vx, w->q, w->scratch);
    if (SFB_MODEL_UNSAFE)
    {
        memset(w->c, 0, sizeof w->c);
        memset(w->d, 0, sizeof w->d);
    }
    else
    {
        constraints(t, state, w->c, w->d, w->scratch);
    }

    sfb_status status = solve(w);
    if (status != SFB_BAD_INPUT)
    {
        controller->slot = !controller->slot;
        memcpy(controller->value_gradient, controller->vx, sizeof controller->vx);
    }

    memcpy(control, w->u, sizeof w->u);
    return status;
}

int sfb_model_is_past_horizon(const sfb_model_controller *controller) { return controller->steps >= SFB_MODEL_HORIZON_STEPS; }
