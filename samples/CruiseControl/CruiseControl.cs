namespace SafeFbsde.Samples;

/// <summary>A system declared inline. The compiler completes the class, and reports a fault at its place in the string.</summary>
[Sde("""
    # Cruise at 28 m/s if the car ahead allows it, and always stay 1.8 s behind that car.
    param wanted = 28, headway = 1.8, drag = 0.01
    state gap, v, lead
    control accel in [-5, 2]
    noise road, driver

    # The car ahead slows down and speeds up again.
    gap'  = lead - v
    v'    = accel - drag*v + 0.2*road
    lead' = 0.5*(23 - 5*sin(0.3*t) - lead) + 0.5*driver

    # The brakes are limited, so a low gamma has the car ease off early.
    keep distance: gap >= headway*v with risk = 1e-6, gamma = 0.5

    start gap ~ uniform(50, 70), v ~ uniform(20, 25), lead ~ normal(23, 1)
    cost running 0.1*(v - wanted)^2 + accel^2
    horizon 20 step 0.1
    train batch = 128, iterations = 300, rate = 0.01
    """)]
internal sealed partial class CruiseControl;
