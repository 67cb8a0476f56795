namespace EmFunctional.Models;

/// <summary>
/// The steps of a regression as one table, which <see cref="Sequences"/> can join, cut and resample. Its columns are
/// the response, the trials, the offset and then the predictors.
/// </summary>
internal static class StepTable
{
    private const int FirstPredictor = 3;

    /// <summary>The checked steps. One that lacks a predictor or its offset has no response either.</summary>
    public static Either<EmError, Dataset> Of(GlmData data)
    {
        if (data.Concomitants is not null)
            return new EmError.InvalidData("The transitions cannot depend on concomitants.");
        if (data.Response.Weights is not null)
            return new EmError.InvalidData("The steps of a sequence cannot have weights.");

        static Dataset? Filled(Dataset? covariates) => covariates?.Map((value, _) => double.IsNaN(value) ? 0 : value);
        var filled = data with { Predictors = Filled(data.Predictors), Offset = Filled(data.Offset) };
        if (!GlmTable.Create(filled).TryGet(out var table, out var fault))
            return fault;

        double[] response = [.. table.Response.Columns[0].Select((y, t) => HasCovariates(data, t) ? y : double.NaN)];
        double[][] columns = [response, .. table.Trials.Columns, .. table.Offset.Columns, .. table.Predictors.Columns];
        return new Dataset(columns, [table.Response.Names[0], "(trials)", "(offset)", .. table.Predictors.Names]);
    }

    /// <summary>The same for several sequences. A fault's row is counted through all of them.</summary>
    public static Either<EmError, Dataset[]> OfEach(IReadOnlyList<GlmData> sequences)
    {
        var all = new List<Dataset>();
        foreach (var sequence in sequences)
        {
            if (Of(sequence).TryGet(out var steps, out var fault))
            {
                all.Add(steps);
                continue;
            }

            // The fault is looked for again behind an empty step for each earlier one, so that its row is the user's.
            if (fault is not EmError.InvalidData { Row: not null })
                return fault;

            Of(AfterEmptySteps(sequence, all.Sum(earlier => earlier.RowCount))).TryGet(out _, out var located);
            return located ?? fault;
        }
        return all.ToArray();
    }

    public static bool HasCovariates(GlmData data, int step)
    {
        bool IsComplete(Dataset? covariates) => covariates is null || !covariates.Row(step).Any(double.IsNaN);
        return IsComplete(data.Predictors) && IsComplete(data.Offset);
    }

    /// <summary>The same steps as the rows of a regression.</summary>
    public static GlmTable AsRegression(this Dataset steps, GlmFamily family)
    {
        Dataset Part(Range columns) => new(steps.Columns[columns], [.. steps.Names.ToArray()[columns]]);

        var response = Part(..1);
        var none = LeastSquares.Predictors(predictors: null, response).OrThrow();
        var predictors = steps.ColumnCount > FirstPredictor ? Part(FirstPredictor..) : none;
        return new(family, response, Trials: Part(1..2), Offset: Part(2..FirstPredictor), predictors, none);
    }

    /// <summary>Whether a step has a response, and at least one trial.</summary>
    public static bool IsObserved(this Dataset steps, int step) => !double.IsNaN(steps[step, 0]) && steps[step, 1] > 0;

    private static GlmData AfterEmptySteps(GlmData data, int count)
    {
        double[] Later(double[] column) => [.. Enumerable.Repeat(double.NaN, count), .. column];
        Dataset? Moved(Dataset? table) => table?.WithColumns(Array.ConvertAll(table.Columns, Later), table.Names);

        return new(data.Family, Moved(data.Response)!, Moved(data.Predictors))
        {
            Trials = Moved(data.Trials),
            Offset = Moved(data.Offset),
        };
    }
}
