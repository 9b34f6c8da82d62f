/* The nominal control: the plan, its feedback, and the network's correction ---------------------------------------------- */

/* Each table has an entry for each step, and one for all those past the horizon. Matrices are stored row after row. */
{{tables}}

static void observe(sfb_model_controller *controller, int step, const double *state)
{
    for (int i = 0; i < States; i++)
    {
        controller->input[i] = (float)((state[i] - PlanPath[step * States + i]) * (double)InputScale[i]);
    }

    memcpy(controller->input + States, Clock + step * (Inputs - States), (Inputs - States) * sizeof(float));
}

/* Writes the nominal control as the filter takes it, q = -R u, and the plan's Vx corrected to the one that calls for it. */
static void propose(sfb_model_controller *controller, int step, double t, const double *state)
{
    Workspace *w = &controller->workspace;
    double *u = controller->nominal, *vx = controller->vx;
    for (int j = 0; j < Controls; j++)
    {
        u[j] = PlanControls[step * Controls + j];
        for (int i = 0; i < States; i++)
        {
            u[j] += (double)PlanGains[(step * Controls + j) * States + i] * (state[i] - PlanPath[step * States + i]);
        }

        for (int k = 0; k < Controls; k++)
        {
            u[j] += (double)OutputScale[j * Controls + k] * (double)controller->output[k];
        }
    }

    aim_at(u, w->q);
    for (int i = 0; i < States; i++)
    {
        vx[i] = (double)PlanCostates[step * States + i];
    }

    double *planned_q = u;
    linear_term(t, state, vx, planned_q, w->scratch);
    for (int i = 0; i < States; i++)
    {
        for (int j = 0; j < Controls; j++)
        {
            vx[i] += (double)PlanLifts[(step * States + i) * Controls + j] * (w->q[j] - planned_q[j]);
        }
    }
}
