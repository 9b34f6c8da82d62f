/* One Euler step, and its adjoint, which adds to x_bar and u_bar. */
static void integrate(Workspace *w, double t, const double *x, const double *u, double *next)
{
    advance(t, PartSize, x, u, NoNoise, next, w->scratch);
}

static void integrate_adjoint(
    Workspace *w, double t, const double *x, const double *u, const double *next_bar, double *x_bar, double *u_bar)
{
    advance_adjoint(t, PartSize, x, u, NoNoise, next_bar, x_bar, u_bar, w->scratch, w->scratch_bar);
}
