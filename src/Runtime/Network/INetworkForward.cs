namespace SafeFbsde.Network;

/// <summary>Runs a network a step at a time on a few trajectories, a row each.</summary>
internal interface INetworkForward
{
    /// <summary>Call before step 0.</summary>
    void Start();

    /// <summary>Where the caller writes a step's inputs. They are followed by a constant 1, which carries the bias.</summary>
    Matrix Input(int step);

    /// <summary>Takes the step, and returns its outputs.</summary>
    Matrix Step(int step);

    /// <summary>The backward sweep over the steps that this one keeps.</summary>
    INetworkBackward CreateBackward();
}

/// <summary>Backpropagation through the steps of an <see cref="INetworkForward"/>, from the last to step 0.</summary>
internal interface INetworkBackward
{
    /// <summary>Call before the last step.</summary>
    void Start();

    /// <summary>Where the caller writes the adjoint of a step's output.</summary>
    Matrix OutputBar(int step);

    /// <summary>Goes back one step, and returns the adjoint of its input. After step 0, the gradient has all been added.</summary>
    Matrix Step(int step, Matrix gradient);
}
