namespace SafeFbsde;

/// <summary>The built-in networks.</summary>
public enum NetworkKind
{
    /// <summary>The paper's: two LSTM layers and a linear one.</summary>
    Lstm,

    /// <summary>Two tanh layers and a linear one, with a linear skip. It reads the present state and the time alone.</summary>
    Memoryless,
}
