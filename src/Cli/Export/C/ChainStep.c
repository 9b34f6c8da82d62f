static sfb_status filter(Workspace *w, double t, const double *state)
{
    if (SFB_MODEL_UNSAFE)
    {
        memset(w->c, 0, sizeof w->c);
        memset(w->d, 0, sizeof w->d);
    }
    else
    {
        constraints(t, state, w->c, w->d, w->scratch);
    }

    return solve(w);
}
