using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Toolkit;

public sealed partial class ObservedInformation<TParams, TStats>
{
    /// <summary>I = −∂/∂θ of the score (Meilijson 1989; Jamshidian and Jennrich 2000).</summary>
    public Matrix<double> Score() => -Basis.JacobianInZ(ScoreAt);

    /// <summary>The supplied score plus the slope of any log-prior, or else ∇Q(θ | θ), by Fisher's identity.</summary>
    private Vector<double> ScoreAt(double[] z)
    {
        var theta = Basis.At(z).OrThrow();
        var statistics = StatisticsAt(theta);
        if ((Model.Pieces.Score ?? Model.Pieces.GradientOfQ) is not { } score)
            return GradientAt(z, parameters => Model.Q(statistics, parameters));

        var ofPrior = Model.Prior is null ? Vector<double>.Build.Dense(z.Length) : GradientAt(z, Model.LogPrior);
        var ofLikelihood = Basis.Tangents.TransposeThisAndMultiply(score(statistics, theta).ToMathNet());
        return ofPrior + ofLikelihood;
    }

    private Vector<double> GradientAt(double[] z, Func<TParams, double> function)
    {
        double Shifted(double[] step) => function.ValueAt(Basis.At([.. z.Select((value, a) => value + step[a])]));
        return Differences.Gradient(Shifted, Basis.DifferenceSteps);
    }
}
