/* The backup: a small controller whose only job is to keep the limits ---------------------------------------------------- */

/* BackupFirst and BackupSecond have a row for each input, and then the bias. BackupLast has a row [second, input, 1] for each control. */
{{tables}}

static double clamp(double value, double lower, double upper) { return value < lower ? lower : value > upper ? upper : value; }

static double soft_sign(double z) { return z / (1 + fabs(z)); }

/* The slope of soft_sign, from its value. */
static double soft_slope(double value) { return (1 - fabs(value)) * (1 - fabs(value)); }

static double weighted_sum(const float *weights, const double *values, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
    {
        sum += (double)weights[i] * values[i];
    }

    return sum;
}

static void backup_layer(const float *restrict weights, const double *restrict x, int inputs, double *restrict y)
{
    memset(y, 0, Width * sizeof(double));
    for (int i = 0; i < inputs; i++, weights += Width)
    {
        for (int j = 0; j < Width; j++)
        {
            y[j] += x[i] * (double)weights[j];
        }
    }

    for (int j = 0; j < Width; j++)
    {
        y[j] = soft_sign(y[j] + (double)weights[j]);
    }
}

static void backup_observe(double t, const double *x, const double *slack, double *input)
{
    for (int i = 0; i < States; i++)
    {
        input[i] = (x[i] - Centre[i]) * Scale[i];
    }

    for (int i = 0; i < Seen; i++)
    {
        input[States + i] = soft_sign(slack[SeenSides[i]] / Sizes[SeenSides[i]]);
    }

    if (TimeScale > 0)
    {
        input[BackupInputs - 1] = clamp(t * TimeScale - 1, -1, 1);
    }
}

static void run_backup(Workspace *w, double t, const double *x, const double *slack, double *u)
{
    backup_observe(t, x, slack, w->backup.input);
    backup_layer(BackupFirst, w->backup.input, BackupInputs, w->backup.first);
    backup_layer(BackupSecond, w->backup.first, Width, w->backup.second);
    for (int j = 0; j < Controls; j++)
    {
        const float *row = BackupLast + j * LastWidth;
        double direct = weighted_sum(row + Width, w->backup.input, BackupInputs) + (double)row[LastWidth - 1];
        double a = weighted_sum(row, w->backup.second, Width) + direct;
        w->backup.squashed[j] = a / sqrt(a * a + 1);
        u[j] = Reach[j] * w->backup.squashed[j] + Middle[j];
    }
}

/* Adds the adjoint of the last run_backup to x_bar and slack_bar. */
static void backup_adjoint(Workspace *w, const double *u_bar, double *x_bar, double *slack_bar)
{
    double *input_bar = w->backup.input_bar, *first_bar = w->backup.first_bar, *second_bar = w->backup.second_bar;
    memset(input_bar, 0, BackupInputs * sizeof(double));
    memset(second_bar, 0, Width * sizeof(double));
    for (int j = 0; j < Controls; j++)
    {
        const float *row = BackupLast + j * LastWidth;
        double room = larger(1 - w->backup.squashed[j] * w->backup.squashed[j], 0), a_bar = u_bar[j] * Reach[j] * room * sqrt(room);
        for (int i = 0; i < Width; i++)
        {
            second_bar[i] += (double)row[i] * a_bar * soft_slope(w->backup.second[i]);
        }

        for (int i = 0; i < BackupInputs; i++)
        {
            input_bar[i] += (double)row[Width + i] * a_bar;
        }
    }

    for (int i = 0; i < Width; i++)
    {
        first_bar[i] = weighted_sum(BackupSecond + i * Width, second_bar, Width) * soft_slope(w->backup.first[i]);
    }

    for (int i = 0; i < BackupInputs; i++)
    {
        input_bar[i] += weighted_sum(BackupFirst + i * Width, first_bar, Width);
    }

    for (int i = 0; i < States; i++)
    {
        x_bar[i] += input_bar[i] * Scale[i];
    }

    for (int i = 0; i < Seen; i++)
    {
        slack_bar[SeenSides[i]] += input_bar[States + i] * soft_slope(w->backup.input[States + i]) / Sizes[SeenSides[i]];
    }
}
