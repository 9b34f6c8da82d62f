
/* The trained policy on one plant. Reset it before the first step. A copy goes on as the original would. */
typedef struct
{
    /* Since the last reset. The next step is at t = steps * STEP_SIZE. */
    long long steps;

    /* The policy's Vx at the last step with good input. */
    double value_gradient[SFB_MODEL_STATES];

    /* Private. */
    double vx[SFB_MODEL_STATES], nominal[SFB_MODEL_CONTROLS];
    float {{network}};
    int slot;
    sfb_model_workspace workspace;
} sfb_model_controller;

/* Starts a new trajectory at t = 0. */
void sfb_model_reset(sfb_model_controller *controller);

/*
 * Finds the control for the present state. The policy counts its steps: call this once every STEP_SIZE of time.
 * After SFB_BAD_INPUT, time has gone on and the network's memory is as it was.
 */
sfb_status sfb_model_step(
    sfb_model_controller *controller, const double state[SFB_MODEL_STATES],
    double control[SFB_MODEL_CONTROLS]);

/*
 * Whether the next step lies beyond the horizon. There time goes on and the QP is solved as before,
 * but the network is outside what it was trained and audited on.
 */
int sfb_model_is_past_horizon(const sfb_model_controller *controller);
