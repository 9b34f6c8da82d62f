namespace Deploy;

/// <summary>Stands in for your hardware. It knows nothing of SafeFbsde, and takes ten small steps to each control step.</summary>
internal sealed class Plant(int seed)
{
    private const int Substeps = 10;
    private const double Mass = 1, Friction = 0.2, Noise = 0.2, Wall = 1;

    private readonly Random _random = new(seed);

    public double Position { get; private set; }

    public double Velocity { get; private set; }

    public bool HitTheWall { get; private set; }

    public void Push(double force, double seconds)
    {
        double dt = seconds / Substeps;
        for (int i = 0; i < Substeps; i++)
        {
            double normal = Math.Sqrt(-2 * Math.Log(1 - _random.NextDouble())) * Math.Cos(2 * Math.PI * _random.NextDouble());
            Position += Velocity * dt;
            Velocity += ((force - (Friction * Velocity)) / Mass * dt) + (Noise * Math.Sqrt(dt) * normal);
            HitTheWall |= Position > Wall;
        }
    }
}
