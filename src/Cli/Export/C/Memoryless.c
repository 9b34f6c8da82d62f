/* y = tanh(x matrix + bias). */
static void layer(const float *x, int inputs, const float *matrix, const float *bias, float *y)
{
    memcpy(y, bias, Hidden * sizeof(float));
    add_product(x, inputs, matrix, y, Hidden);
    for (int j = 0; j < Hidden; j++)
    {
        y[j] = tanhf(y[j]);
    }
}

/* Two tanh layers and a linear one, plus a linear skip. */
static void run_network(sfb_model_controller *controller)
{
    float *first = controller->layers, *second = first + Hidden;
    layer(controller->input, Inputs, First, FirstBias, first);
    layer(first, Hidden, Second, SecondBias, second);
    memcpy(controller->output, LinearBias, sizeof LinearBias);
    add_product(second, Hidden, Linear, controller->output, Outputs);
    add_product(controller->input, Inputs, Skip, controller->output, Outputs);
}

/* There is no memory to set. */
static void start_network(sfb_model_controller *controller) { (void)controller; }
