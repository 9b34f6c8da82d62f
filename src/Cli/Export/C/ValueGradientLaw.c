/* The nominal control: the network predicts Vx, and the control minimises the Hamiltonian -------------------------------- */

{{tables}}

static void observe(sfb_model_controller *controller, int step, const double *state)
{
    (void)step;
    for (int i = 0; i < States; i++)
    {
        controller->input[i] = (float)((state[i] - (double)InputOffset[i]) * (double)InputScale[i]);
    }
}

/* Writes Vx, and the nominal control as the filter takes it: q = -R u. */
static void propose(sfb_model_controller *controller, int step, double t, const double *state)
{
    (void)step;
    for (int i = 0; i < States; i++)
    {
        controller->vx[i] = (double)controller->output[i] * (double)OutputScale[i];
    }

    linear_term(t, state, controller->vx, controller->workspace.q, controller->workspace.scratch);
}
