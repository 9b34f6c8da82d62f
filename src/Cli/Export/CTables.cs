using System.Globalization;
using SafeFbsde.Generator.Emit.C;
using SafeFbsde.Qp;

namespace SafeFbsde.Cli.Export;

/// <summary>Prints the numbers that the fixed C reads.</summary>
internal static class CTables
{
    private const int Width = 130;

    public static string Qp(int states, QpStructure qp)
    {
        IEnumerable<string> Matrix(double[] r) => r.Where((_, i) => !qp.IsDiagonal || i % (qp.Controls + 1) == 0).Select(CText.Literal);
        static IEnumerable<string> Integers(int[] values) => values.Select(value => value.ToString(CultureInfo.InvariantCulture));
        return string.Join(
            '\n',
            $"enum {{ States = {states}, Controls = {qp.Controls}, ModelRows = {qp.ModelRows}, Rows = {qp.Rows}, " +
            $"Capacity = {Capacity(qp)}, Diagonal = {(qp.IsDiagonal ? 1 : 0)} }};",
            "",
            "/* An input of this size counts as not finite. */",
            $"static const double Overflow = {CText.Literal((double)Engines.Pass.Overflow)};",
            "",
            "/* Row i of C has the entries from RowStart[i] up to RowStart[i + 1], and Columns has the control that each multiplies. */",
            Array("int RowStart", Integers(qp.Rows > 0 ? qp.RowStart : [0, 0])),
            Array("int Columns", Integers(qp.Columns)),
            "",
            "/* R, its inverse, and the limits of the controls. */",
            Array("double Weight", Matrix(qp.R)),
            Array("double Inverse", Matrix(qp.Inverse)),
            Array("double Lower", qp.Lower.Select(CText.Literal)),
            Array("double Upper", qp.Upper.Select(CText.Literal)));
    }

    /// <summary>The most rows that can be active at once. With fewer than 2, a compiler may warn of loops that never run.</summary>
    public static int Capacity(QpStructure qp) => Math.Max(StepQp.MostActive(qp), 2);

    public static string Array(string declaration, IEnumerable<string> values)
    {
        // C has no empty arrays.
        string[] items = [.. values.DefaultIfEmpty("0")];
        string start = $"static const {declaration}[{items.Length}] =";
        int widest = items.Max(item => item.Length) + 2;
        return start.Length + (items.Length * widest) <= Width
            ? $"{start} {{{string.Join(", ", items)}}};"
            : $"{start}\n{{\n{string.Concat(items.Chunk(Width / widest).Select(line => $"    {string.Join(", ", line)},\n"))}}};";
    }
}
