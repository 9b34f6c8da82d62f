static double larger(double a, double b) { return a > b ? a : b; }

/* c_row v. */
static double dot(const Workspace *w, int row, const double *v)
{
    double sum = 0;
    for (int e = RowStart[row]; e < RowStart[row + 1]; e++)
    {
        sum += w->c[e] * v[Columns[e]];
    }

    return sum;
}

static double violation(const Workspace *w, int row) { return dot(w, row, w->u) - w->d[row]; }

/* The size of the numbers in c_row u - d_row when u came from origin, which sets its rounding error. */
static double magnitude(const Workspace *w, int row, const double *origin)
{
    double sum = fabs(w->d[row]);
    for (int e = RowStart[row]; e < RowStart[row + 1]; e++)
    {
        sum += fabs(w->c[e]) * (fabs(w->u[Columns[e]]) + fabs(origin[Columns[e]]));
    }

    return sum;
}

/* An entry of Weight or Inverse. Of a diagonal R, only the diagonal is stored. */
static double entry(const double *matrix, int i, int j) { return !Diagonal ? matrix[i * Controls + j] : i == j ? matrix[i] : 0; }

/* v += scale times one column of Weight or Inverse. */
static void add_column(const double *matrix, int column, double scale, double *v)
{
    for (int j = Diagonal ? column : 0; j < (Diagonal ? column + 1 : (int)Controls); j++)
    {
        v[j] += scale * entry(matrix, column, j);
    }
}

/* result = -matrix v. */
static void negated_product(const double *matrix, const double *v, double *result)
{
    memset(result, 0, Controls * sizeof(double));
    for (int j = 0; j < Controls; j++)
    {
        add_column(matrix, j, -v[j], result);
    }
}

/* v += scale R^-1 c_row'. */
static void add_direction(const Workspace *w, int row, double scale, double *v)
{
    for (int e = RowStart[row]; e < RowStart[row + 1]; e++)
    {
        add_column(Inverse, Columns[e], scale * w->c[e], v);
    }
}

/* c_row R^-1 c_row'. */
static double squared_norm(const Workspace *w, int row)
{
    double sum = 0;
    for (int e = RowStart[row]; e < RowStart[row + 1]; e++)
    {
        for (int f = Diagonal ? e : RowStart[row]; f < (Diagonal ? e + 1 : RowStart[row + 1]); f++)
        {
            sum += w->c[e] * w->c[f] * entry(Inverse, Columns[e], Columns[f]);
        }
    }

    return sum;
}

/* v' R v. */
static double squared_length(const double *v)
{
    double sum = 0;
    for (int i = 0; i < Controls; i++)
    {
        for (int j = Diagonal ? i : 0; j < (Diagonal ? i + 1 : (int)Controls); j++)
        {
            sum += v[i] * entry(Weight, i, j) * v[j];
        }
    }

    return sum;
}
