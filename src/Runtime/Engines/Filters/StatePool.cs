using System.Numerics;
using System.Runtime.InteropServices;

namespace SafeFbsde.Fused;

/// <summary>States, in a frame whose origin stands still, each with the step at which it was met.</summary>
internal sealed class StatePool(Problem problem)
{
    private readonly List<float> _states = [];
    private readonly List<int> _steps = [];

    public int Count => _steps.Count;

    public ReadOnlySpan<float> this[int index] => CollectionsMarshal.AsSpan(_states).Slice(index * problem.States, problem.States);

    public int StepOf(int index) => _steps[index];

    public void Add(ReadOnlySpan<float> x, int step)
    {
        _states.AddRange(x);
        _steps.Add(step);
    }

    public void Add(ReadOnlySpan<Vector<float>> x, Vector<int> steps, Vector<int> lanes)
    {
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            for (int i = 0; i < x.Length && lanes[lane] != 0; i++)
            {
                _states.Add(x[i][lane]);
            }

            _steps.AddRange(lanes[lane] != 0 ? [steps[lane]] : []);
        }
    }

    public void AddAll(StatePool other)
    {
        _states.AddRange(other._states);
        _steps.AddRange(other._steps);
    }

    /// <summary>Puts a state in one lane, and returns its step.</summary>
    public int Load(int index, int lane, Span<Vector<float>> x)
    {
        ReadOnlySpan<float> state = this[index];
        for (int i = 0; i < x.Length; i++)
        {
            x[i].Lane(lane) = state[i];
        }

        return _steps[index];
    }

    /// <summary>Fills the lanes with one tile of an even sample of so many states, and returns their times.</summary>
    public Vector<float> LoadSample(int tile, int sampleSize, Span<Vector<float>> x)
    {
        Vector<float> t = default;
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            t.Lane(lane) = (float)(Load(SampleIndex(tile, lane, sampleSize), lane, x) * problem.StepSize);
        }

        return t;
    }

    public int SampleIndex(int tile, int lane, int sampleSize) =>
        (int)((((long)tile * Lanes.Count) + lane) % sampleSize * Count / sampleSize);
}
