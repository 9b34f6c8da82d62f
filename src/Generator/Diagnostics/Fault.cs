using SafeFbsde.Generator.Syntax;

namespace SafeFbsde.Generator.Diagnostics;

/// <summary>One diagnostic. The message gives the cause and the remedy.</summary>
internal sealed record Fault(Rule Rule, Place Place, string Message)
{
    /// <summary>As a build prints it.</summary>
    public override string ToString()
    {
        (int line, int column) = Place.File.Position(Place.Start);
        return FormattableString.Invariant(
            $"{Place.File.Path}({line + 1},{column + 1}): {(Rule.IsError ? "error" : "warning")} {Rule.Id}: {Message}");
    }
}

/// <summary>Gives up on one statement. With no fault, the cause has been reported already.</summary>
internal sealed class FaultException(Fault? fault) : Exception(fault?.Message)
{
    public FaultException(Rule rule, Place place, string message)
        : this(new Fault(rule, place, message))
    {
    }

    public Fault? Fault { get; } = fault;
}

/// <summary>The faults of one model. A statement that a <c>for</c> repeats reports each of its faults once.</summary>
internal sealed class FaultList
{
    private const int Most = 50;

    private readonly List<Fault> _faults = [];
    private int _abandoned;

    public IReadOnlyList<Fault> All => _faults;

    public bool HasErrors { get; private set; }

    /// <summary>Whether there are so many faults that more work would help no one.</summary>
    public bool IsFull => HasErrors && (_faults.Count >= Most || _abandoned >= 40 * Most);

    public void Add(Rule rule, Place place, string message) => Add(new Fault(rule, place, message));

    public void Add(Fault fault)
    {
        bool room = _faults.Count < Most || (fault.Rule.IsError && !HasErrors);
        HasErrors |= fault.Rule.IsError;
        if (room && !_faults.Exists(other => other.Rule == fault.Rule && other.Place == fault.Place))
        {
            _faults.Add(fault);
        }
    }

    /// <summary>Runs one statement's work, and records the fault that ends it, if any.</summary>
    public bool Try(Action work)
    {
        if (IsFull)
        {
            return false;
        }

        try
        {
            work();
            return true;
        }
        catch (FaultException failure)
        {
            _abandoned++;
            if (failure.Fault is { } fault)
            {
                Add(fault);
            }

            return false;
        }
    }
}
