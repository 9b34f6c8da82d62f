using static TorchSharp.torch;

namespace SafeFbsde.Torch;

/// <summary>
/// One step of a rollout. Autograd's graph is cut at the state, the network's memory and its output, so that the backward sweep can
/// clip and mask each trajectory's adjoints there with no custom backward function.
/// </summary>
/// <param name="State">x, a leaf.</param>
/// <param name="MemoryIn">What the network was given: leaves, but at step 0.</param>
/// <param name="Output">The network's output.</param>
/// <param name="MemoryOut">What the network passed on.</param>
/// <param name="OutputLeaf">The same output, as a leaf.</param>
/// <param name="ValueGradient">Vx.</param>
/// <param name="Move">Null at the last step.</param>
internal sealed record Stage(
    Tensor State, Tensor[] MemoryIn, Tensor Output, Tensor[] MemoryOut, Tensor OutputLeaf, Tensor ValueGradient, Move? Move);

/// <summary>What follows from a stage's state and output.</summary>
/// <param name="Q">The QP's linear term.</param>
/// <param name="Control">u.</param>
/// <param name="Shock">Sigma dw.</param>
/// <param name="Next">The next state.</param>
/// <param name="Cost">The step's running cost; null under Euler.</param>
internal sealed record Move(Tensor Q, Tensor Control, Tensor Shock, Tensor Next, Tensor? Cost);
