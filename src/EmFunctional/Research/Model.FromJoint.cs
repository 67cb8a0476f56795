namespace EmFunctional;

public static partial class Model
{
    /// <summary>
    /// A model from its density alone. The E-step, the likelihood, Q and a numerical M-step all follow, and so do
    /// standard errors, the bootstrap and predictions of what is hidden.
    /// </summary>
    /// <param name="units">The independent parts of the data, such as rows, subjects or groups.</param>
    /// <param name="latent">What is hidden in each; see <see cref="Latent"/>.</param>
    /// <param name="logJoint">
    /// A unit, what is hidden in it and the parameters → the log of their joint density. It may be −∞. It is called
    /// very often and from several threads, so it gets no copies, and must leave its arguments as they are.
    /// </param>
    /// <param name="weights">Each unit's weight.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static JointModel<TUnit, THidden, TParams> FromJoint<TUnit, THidden, TParams>(
        IEnumerable<TUnit> units,
        Latent<THidden> latent,
        Func<TUnit, THidden, TParams, double> logJoint,
        IEnumerable<double>? weights = null,
        int threads = 0
    )
    {
        ArgumentNullException.ThrowIfNull(latent);
        ArgumentNullException.ThrowIfNull(logJoint);
        return new(Copied(units), latent, logJoint, weights, threads);
    }
}
