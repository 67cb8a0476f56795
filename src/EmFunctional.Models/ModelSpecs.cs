namespace EmFunctional.Models;

/// <summary>The models of one table that have nothing to compose, before they have their data.</summary>
public static class ModelSpecs
{
    extension(MultivariateNormal)
    {
        /// <summary>The normal of all the columns. It predicts the rows with their gaps filled.</summary>
        public static Spec<MultivariateNormal, NormalParameters, Moments> Of() =>
            Spec.Create<MultivariateNormal, NormalParameters, Moments>(
                "normal",
                MultivariateNormal.Create,
                (parameters, rows) => MultivariateNormal.Predict(parameters, rows)
            );
    }

    extension(MultivariateStudent)
    {
        /// <summary>The t of all the columns. It predicts each row's "weight".</summary>
        public static Spec<MultivariateStudent, StudentParameters, StudentStatistics> Of(
            double? degreesOfFreedom = null
        ) =>
            Spec.Create<MultivariateStudent, StudentParameters, StudentStatistics>(
                "t",
                (rows, threads) => MultivariateStudent.Create(rows, degreesOfFreedom, threads),
                (parameters, rows) =>
                    MultivariateStudent.Predict(parameters, rows).Map(weights => PredictionTable.Of("weight", weights))
            );
    }

    extension(FactorModel)
    {
        /// <summary>Factors of all the columns. It predicts "factor1" and so on, and "standardError1" and so on.</summary>
        public static Spec<FactorModel, FactorParameters, Moments> Of(int dimensions, bool isotropic = false) =>
            Spec.Create<FactorModel, FactorParameters, Moments>(
                Invariant($"{dimensions}-factor model"),
                (rows, threads) => FactorModel.Create(rows, dimensions, isotropic, threads: threads),
                (parameters, rows) =>
                    from scores in FactorModel.Predict(parameters, rows)
                    let errors = PredictionTable
                        .Numbered("standardError", scores.Variances)
                        .Map((variance, _) => Math.Sqrt(variance))
                    select PredictionTable.Numbered("factor", scores.Means).Beside(errors)
            );
    }

    extension(NormalRegression)
    {
        /// <summary>The regression of some columns on others. It predicts the responses with their gaps filled.</summary>
        public static Spec<NormalRegression, RegressionParameters, Moments> Of(
            ValueList<string> responses,
            ValueList<string> predictors
        ) =>
            Spec.Create<NormalRegression, RegressionParameters, Moments>(
                $"regression of {responses} on {predictors}",
                (rows, threads) =>
                    OnParts(rows, responses, predictors, (y, x) => NormalRegression.Create(y, x, threads)),
                (parameters, rows) =>
                    OnParts(rows, responses, predictors, (y, x) => NormalRegression.Predict(parameters, y, x))
            );
    }

    extension(CensoredRegression)
    {
        /// <summary>
        /// The regression of a value that lies between two columns. It predicts the "fitted" mean, and the value that is
        /// "expected" given the bounds too.
        /// </summary>
        public static Spec<CensoredRegression, CensoredParameters, Moments> Of(
            string lower,
            string upper,
            ValueList<string> predictors
        ) =>
            Spec.Create<CensoredRegression, CensoredParameters, Moments>(
                $"censored regression on {predictors}",
                (rows, threads) =>
                    OnParts(rows, [lower, upper], predictors, (bounds, x) =>
                        CensoredRegression.Create(bounds, x, threads: threads)
                    ),
                (parameters, rows) =>
                    OnParts(rows, [lower, upper], predictors, (bounds, x) =>
                        from expected in CensoredRegression.Predict(parameters, bounds, x)
                        let fitted = expected.Select((_, row) => parameters.Coefficients.Dot([1, .. x.Row(row)]))
                        select PredictionTable.Of("fitted", fitted).Beside(PredictionTable.Of("expected", expected))
                    )
            );
    }

    private static Either<EmError, T> OnParts<T>(
        Dataset rows,
        ValueList<string> responses,
        ValueList<string> predictors,
        Func<Dataset, Dataset, Either<EmError, T>> work
    ) => from y in rows.Named(responses) from x in rows.Named(predictors) from result in work(y, x) select result;
}
