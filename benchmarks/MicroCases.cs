using System.Numerics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using SafeFbsde.Network;
using SafeFbsde.Qp;

namespace SafeFbsde.Benchmarks;

/// <summary>The parts of one step, along trajectories of a trained policy. A tile is one trajectory a lane.</summary>
[MemoryDiagnoser]
public class MicroCases : IConflictLog
{
    private ClosedLoop _loop = null!;
    private Terms<Vector<float>> _terms = null!;
    private LaneQp _qp = null!;
    private INetworkForward _network = null!;
    private Vector<float>[][] _x = [], _c = [], _d = [], _q = [];
    private Vector<float>[] _h = [], _u = [];
    private double[] _control = [];
    private int _step;

    [Params("Pendulum", "FourCars")]
    public string Task { get; set; } = "";

    // A separate process would be built without the load fix for libtorch.
    internal static void Run() => BenchmarkRunner.Run<MicroCases>(DefaultConfig.Instance
        .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
        .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "artifacts")));

    [GlobalSetup]
    public void Train()
    {
        _loop = new ClosedLoop(Task, iterations: 200);
        ModelInfo info = _loop.System.Info;
        _terms = _loop.System.CreateVectorTerms();
        _qp = new LaneQp(QpStructure.Of(info, _loop.System.CreateScalarTerms(), constrained: true));
        (_h, _u, _control) = (new Vector<float>[info.Constraints.Count], new Vector<float>[info.Controls.Count], new double[info.Controls.Count]);
        Vector<float>[][] Steps(int width) => [.. Enumerable.Range(0, info.Steps).Select(_ => new Vector<float>[width])];
        (_x, _c, _d, _q) = (Steps(info.States.Count), Steps(_qp.Rows.C.Length), Steps(_qp.Rows.D.Length), Steps(_u.Length));
        Vector<float>[][] vx = Steps(info.States.Count);
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            _loop.Controller.Reset();
            foreach ((int step, double[] state) in _loop.Paths[lane % _loop.Paths.Length].Index())
            {
                _loop.Controller.Step(state, _control);
                for (int i = 0; i < state.Length; i++)
                {
                    (_x[step][i].Lane(lane), vx[step][i].Lane(lane)) = ((float)state[i], (float)_loop.Controller.ValueGradient[i]);
                }
            }
        }

        for (int step = 0; step < info.Steps; step++)
        {
            _terms.Constraints(default, _x[step], _c[step], _d[step], _h);
            _terms.LinearTerm(default, _x[step], vx[step], _q[step]);
        }

        var lstm = new LstmNetwork(info.States.Count, info.Hidden, info.States.Count);
        var weights = new PackedWeights(lstm.Pack());
        weights.Load(lstm.InitialWeights(0));
        _network = lstm.CreateForward(weights, Lanes.Count, 0);
    }

    [Benchmark]
    public void ConstraintsOfATile() => _terms.Constraints(default, _x[Next()], _qp.Rows.C, _qp.Rows.D, _h);

    [Benchmark]
    public void QpOfATile()
    {
        int step = Next();
        _c[step].CopyTo(_qp.Rows.C, 0);
        _d[step].CopyTo(_qp.Rows.D, 0);
        _q[step].CopyTo(_qp.Q, 0);
        _qp.Solve(Vector<int>.AllBitsSet, _u, this);
    }

    [Benchmark]
    public void LstmStepOfATile() => _network.Step(Next());

    [Benchmark]
    public ControlStatus ControllerStep()
    {
        if (Next() == 0)
        {
            _loop.Controller.Reset();
        }

        return _loop.Controller.Step(_loop.Paths[0][_step], _control);
    }

    void IConflictLog.Record(QpSolver solver)
    {
        // Conflicts are the audit's concern, not this benchmark's.
    }

    private int Next() => _step = _step + 1 == _x.Length ? 0 : _step + 1;
}
