namespace EmFunctional.Models;

/// <summary>What a hidden Markov model says of one sequence.</summary>
public sealed record MarkovPrediction
{
    internal MarkovPrediction(ValueList<int> labels, RealMatrix memberships, RealVector noise, double logLikelihood)
    {
        Labels = labels;
        Memberships = memberships;
        Noise = noise;
        LogLikelihood = logLikelihood;
    }

    /// <summary>The likeliest sequence of states (Viterbi 1967), numbered from 0.</summary>
    public ValueList<int> Labels { get; }

    /// <summary>For each step, the probability of each state given the whole sequence.</summary>
    public RealMatrix Memberships { get; }

    /// <summary>
    /// For each step, the probability that it is noise, whatever its state. It is empty in a model with none.
    /// </summary>
    public RealVector Noise { get; }

    /// <summary>The sequence's log-likelihood.</summary>
    public double LogLikelihood { get; }
}
