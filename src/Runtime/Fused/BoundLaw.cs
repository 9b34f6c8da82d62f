using System.Numerics;
using SafeFbsde.Control;
using SafeFbsde.Qp;

namespace SafeFbsde.Fused;

/// <summary>Keeps the code of the last law that a sweep ran, so that a pass with the same law allocates nothing.</summary>
internal sealed class BoundLaw(Terms<Vector<float>> model, QpStructure qp)
{
    private ControlLaw? _law;
    private Nominal<Vector<float>>? _nominal;

    public float[] StateUnits { get; private set; } = [];

    public Nominal<Vector<float>> For(ControlLaw law)
    {
        if (law != _law || _nominal is null)
        {
            (_law, _nominal, StateUnits) = (law, law.Bind(model, qp), law.StateUnits);
        }

        return _nominal;
    }
}
