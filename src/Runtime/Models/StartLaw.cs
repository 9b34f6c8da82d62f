using System.Numerics;

namespace SafeFbsde;

/// <summary>The distribution of the initial state.</summary>
internal sealed class StartLaw
{
    public StartLaw(ModelInfo info, ScalarTerms terms)
    {
        Kinds = info.Starts;
        Mean = new double[info.States.Count];
        Spread = new double[info.States.Count];
        terms.Start(Mean, Spread);
        Random = [.. Enumerable.Range(0, Mean.Length).Where(i => Kinds[i] != StartKind.Fixed && Spread[i] > 0)];
    }

    public IReadOnlyList<StartKind> Kinds { get; }

    public double[] Mean { get; }

    /// <summary>Half the width if uniform, the standard deviation if normal.</summary>
    public double[] Spread { get; }

    /// <summary>The indices of the states that vary.</summary>
    public int[] Random { get; }

    /// <summary>Draws the starts of the trajectories from <paramref name="first"/> on, one a lane, less any origin.</summary>
    public void Sample(Noise noise, int first, Span<Vector<float>> x, ReadOnlySpan<double> origin = default)
    {
        for (int i = 0; i < Mean.Length; i++)
        {
            x[i] = new Vector<float>((float)(Mean[i] - (origin.IsEmpty ? 0 : origin[i])));
        }

        foreach (int i in Random)
        {
            x[i] += (float)Spread[i] * noise.Start(first, i, Kinds[i] == StartKind.Normal);
        }
    }
}
