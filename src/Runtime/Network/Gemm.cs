using System.Runtime.CompilerServices;

namespace SafeFbsde.Network;

/// <summary>
/// Matrix products with the running sums held in registers. Entries of A are broadcast, so A may have any shape;
/// the width of B and C must be a whole number of registers.
/// </summary>
internal static unsafe class Gemm<T>
    where T : struct, ISimd<T>
{
    private interface ICount
    {
        static abstract int Value { get; }
    }

    /// <summary>C = A B, where A is rows by depth.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(Matrix a, Matrix b, Matrix c, int rows, int depth, int width) =>
        Run(new Operands(a.Data, a.Stride, 1, b, c, depth, add: false), rows, width);

    /// <summary>C += A' B, where A is depth by rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddTransposed(Matrix a, Matrix b, Matrix c, int rows, int depth, int width) =>
        Run(new Operands(a.Data, 1, a.Stride, b, c, depth, add: true), rows, width);

    /// <summary>Cuts C into strips as wide as the registers allow. A narrow strip is taller, to keep the multipliers busy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run(in Operands operands, int rows, int width)
    {
        for (int column = 0; column < width;)
        {
            int left = (width - column) / T.Count;
            int registers = T.ManyRegisters ? Math.Min(left, 4) : left == 4 ? 2 : Math.Min(left, 3);
            switch (registers)
            {
                case 1: Strip<One>(operands, rows, column, tall: true); break;
                case 2: Strip<Two>(operands, rows, column, tall: T.ManyRegisters); break;
                case 3: Strip<Three>(operands, rows, column, tall: false); break;
                default: Strip<Four>(operands, rows, column, tall: false); break;
            }

            column += registers * T.Count;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Strip<TWide>(in Operands operands, int rows, int column, bool tall)
        where TWide : struct, ICount
    {
        int row = 0;
        for (; tall && row + 8 <= rows; row += 8)
        {
            Block<Eight, TWide>(operands, row, column);
        }

        for (; row + 4 <= rows; row += 4)
        {
            Block<Four, TWide>(operands, row, column);
        }

        if (row + 2 <= rows)
        {
            Block<Two, TWide>(operands, row, column);
            row += 2;
        }

        if (row < rows)
        {
            Block<One, TWide>(operands, row, column);
        }
    }

    /// <summary>One block of C. The counts are types so that each shape compiles to straight code with no tests left in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Block<TTall, TWide>(in Operands operands, int row, int column)
        where TTall : struct, ICount
        where TWide : struct, ICount
    {
        nint down = operands.Down, along = operands.Along, bStride = operands.B.Stride;
        nint down2 = 2 * down, down3 = 3 * down;
        float* a = operands.A + (row * down), aLower = a + (4 * down), b = operands.B.Data + column;
        Registers<TWide> c0 = default, c1 = default, c2 = default, c3 = default, c4 = default, c5 = default, c6 = default, c7 = default;
        for (int k = operands.Depth; k > 0; k--, a += along, b += bStride)
        {
            var bRow = new Registers<TWide>(b);
            c0.Add(a[0], bRow);
            if (TTall.Value > 1)
            {
                c1.Add(a[down], bRow);
            }

            if (TTall.Value > 2)
            {
                c2.Add(a[down2], bRow);
                c3.Add(a[down3], bRow);
            }

            if (TTall.Value > 4)
            {
                c4.Add(aLower[0], bRow);
                c5.Add(aLower[down], bRow);
                c6.Add(aLower[down2], bRow);
                c7.Add(aLower[down3], bRow);
                aLower += along;
            }
        }

        Matrix c = operands.C.From(row, column);
        bool add = operands.Add;
        c0.Store(c.Row(0), add);
        if (TTall.Value > 1)
        {
            c1.Store(c.Row(1), add);
        }

        if (TTall.Value > 2)
        {
            c2.Store(c.Row(2), add);
            c3.Store(c.Row(3), add);
        }

        if (TTall.Value > 4)
        {
            c4.Store(c.Row(4), add);
            c5.Store(c.Row(5), add);
            c6.Store(c.Row(6), add);
            c7.Store(c.Row(7), add);
        }
    }

    /// <summary>Entry (i, k) of A is at A + i Down + k Along.</summary>
    private readonly struct Operands(float* a, int down, int along, Matrix b, Matrix c, int depth, bool add)
    {
        public readonly float* A = a;
        public readonly int Down = down, Along = along, Depth = depth;
        public readonly Matrix B = b, C = c;
        public readonly bool Add = add;
    }

    /// <summary>Up to four registers of one row.</summary>
    private struct Registers<TWide>
        where TWide : struct, ICount
    {
        private T _0, _1, _2, _3;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Registers(float* source)
        {
            _0 = T.Load(source);
            _1 = TWide.Value > 1 ? T.Load(source + T.Count) : default;
            _2 = TWide.Value > 2 ? T.Load(source + (2 * T.Count)) : default;
            _3 = TWide.Value > 3 ? T.Load(source + (3 * T.Count)) : default;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(float factor, in Registers<TWide> row)
        {
            T broadcast = T.Of(factor);
            _0 = T.MultiplyAdd(broadcast, row._0, _0);
            if (TWide.Value > 1)
            {
                _1 = T.MultiplyAdd(broadcast, row._1, _1);
            }

            if (TWide.Value > 2)
            {
                _2 = T.MultiplyAdd(broadcast, row._2, _2);
            }

            if (TWide.Value > 3)
            {
                _3 = T.MultiplyAdd(broadcast, row._3, _3);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(float* target, bool add)
        {
            Put(_0, target, add);
            if (TWide.Value > 1)
            {
                Put(_1, target + T.Count, add);
            }

            if (TWide.Value > 2)
            {
                Put(_2, target + (2 * T.Count), add);
            }

            if (TWide.Value > 3)
            {
                Put(_3, target + (3 * T.Count), add);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Put(T value, float* target, bool add) => T.Store(add ? value + T.Load(target) : value, target);
    }

    private struct One : ICount
    {
        public static int Value => 1;
    }

    private struct Two : ICount
    {
        public static int Value => 2;
    }

    private struct Three : ICount
    {
        public static int Value => 3;
    }

    private struct Four : ICount
    {
        public static int Value => 4;
    }

    private struct Eight : ICount
    {
        public static int Value => 8;
    }
}
