using System.Numerics;
using System.Runtime.CompilerServices;
using SafeFbsde.Network;

namespace SafeFbsde.Fused;

/// <summary>Moves values between the generated code's layout, a lane a trajectory, and the network's, a row a trajectory.</summary>
internal static class LaneTranspose
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SetColumn(this Matrix matrix, int column, Vector<float> value)
    {
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            matrix[lane, column] = value.Lane(lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Column(this Matrix matrix, int column)
    {
        Vector<float> value = default;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            value.Lane(lane) = matrix[lane, column];
        }

        return value;
    }
}
