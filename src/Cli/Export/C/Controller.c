/* The controller --------------------------------------------------------------------------------------------------------- */

{{filter}}void sfb_model_reset(sfb_model_controller *controller)
{
    controller->steps = 0;
    controller->slot = 0;
    memset(controller->value_gradient, 0, sizeof controller->value_gradient);
    start_network(controller);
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
    int step = controller->steps < SFB_MODEL_HORIZON_STEPS ? (int)controller->steps : SFB_MODEL_HORIZON_STEPS;
    double t = (double)controller->steps++ * SFB_MODEL_STEP_SIZE;
    if (!all_below(state, States, Overflow))
    {
        return refuse(control);
    }

    observe(controller, step, state);
    run_network(controller);
    propose(controller, step, t, state);
    sfb_status status = filter(w, t, state);
    if (status != SFB_BAD_INPUT)
    {
        controller->slot = !controller->slot;
        memcpy(controller->value_gradient, controller->vx, sizeof controller->vx);
    }

    memcpy(control, w->u, Controls * sizeof(double));
    return status;
}

int sfb_model_is_past_horizon(const sfb_model_controller *controller) { return controller->steps >= SFB_MODEL_HORIZON_STEPS; }
