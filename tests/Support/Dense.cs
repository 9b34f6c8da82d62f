namespace SafeFbsde.TestSupport;

/// <summary>A small matrix with the plainest arithmetic, for oracles that must share none with the product.</summary>
public sealed class Dense
{
    private readonly double[][] _rows;

    public Dense(int rows, int columns, Func<int, int, double> entry) =>
        _rows = [.. Enumerable.Range(0, rows).Select(i => Enumerable.Range(0, columns).Select(j => entry(i, j)).ToArray())];

    public int Rows => _rows.Length;

    public int Columns => _rows[0].Length;

    public Dense T => new(Columns, Rows, (i, j) => this[j, i]);

    public double Trace => Enumerable.Range(0, Rows).Sum(i => this[i, i]);

    public double this[int row, int column] => _rows[row][column];

    public static Dense operator +(Dense x, Dense y) => new(x.Rows, x.Columns, (i, j) => x[i, j] + y[i, j]);

    public static Dense operator -(Dense x, Dense y) => x + (-1 * y);

    public static Dense operator *(double scale, Dense x) => new(x.Rows, x.Columns, (i, j) => scale * x[i, j]);

    public static Dense operator *(Dense x, Dense y) =>
        new(x.Rows, y.Columns, (i, j) => Enumerable.Range(0, x.Columns).Sum(k => x[i, k] * y[k, j]));

    public static Dense Identity(int size) => new(size, size, (i, j) => i == j ? 1 : 0);

    public static Dense Column(double[] entries) => new(entries.Length, 1, (i, _) => entries[i]);

    /// <summary>This matrix's inverse times another, by Gauss-Jordan. It does not pivot, so this must be positive definite.</summary>
    public Dense Solve(Dense right)
    {
        double[][] rows = [.. _rows.Zip(right._rows, (left, rest) => left.Concat(rest).ToArray())];
        for (int k = 0; k < Rows; k++)
        {
            double[] pivot = [.. rows[k].Select(entry => entry / rows[k][k])];
            rows = [.. rows.Select((row, i) => i == k ? pivot : [.. row.Zip(pivot, (entry, above) => entry - (row[k] * above))])];
        }

        return new Dense(Rows, right.Columns, (i, j) => rows[i][Columns + j]);
    }
}
