namespace EmFunctional.Models;

/// <summary>
/// Those of the angles φ, 90° − φ, 90° + φ and 180° − φ that a parallel beam has, for one φ from 0° to 45°. Each of
/// them is the angle φ on a mirror image, so they share their weights.
/// </summary>
/// <param name="Cos">cos φ.</param>
/// <param name="Sin">sin φ.</param>
/// <param name="Members">
/// Each angle's index, and its lane: 0 to 3, for the four kinds of angle in the order above.
/// </param>
internal sealed record BeamFan(double Cos, double Sin, (int Angle, int Lane)[] Members)
{
    /// <summary>The fans of some angles that lie evenly over [0°, 180°), in order of φ.</summary>
    public static BeamFan[] Of(int angles)
    {
        BeamFan FanAt(int phi, IEnumerable<int> members)
        {
            var radians = Math.PI / 2 * phi / angles;
            var lanes = members.Select(angle => (angle, Fold(angle, angles).Lane));
            return new BeamFan(Math.Cos(radians), Math.Sin(radians), [.. lanes]);
        }

        var anglesByPhi = Enumerable.Range(0, angles).GroupBy(angle => Fold(angle, angles).Phi);
        return [.. anglesByPhi.OrderBy(fan => fan.Key).Select(fan => FanAt(fan.Key, fan))];
    }

    /// <summary>An angle's φ and lane. The unit of φ is 90°/angles, so that equal φ are equal integers.</summary>
    private static (int Phi, int Lane) Fold(int angle, int angles)
    {
        var theta = 2 * angle;
        var rightAngle = angles;

        if (2 * theta <= rightAngle)
            return (theta, 0);
        if (theta <= rightAngle)
            return (rightAngle - theta, 1);
        if (2 * theta <= 3 * rightAngle)
            return (theta - rightAngle, 2);
        return (2 * rightAngle - theta, 3);
    }
}
