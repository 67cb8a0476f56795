using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// Predictive mean matching (Little 1988). Each variable is predicted from all the others, under drawn parameters. A
/// row that lacks it then takes after a donor: one of the rows that have it, and whose prediction is nearest. A
/// category is the donor's own. A number is the row's prediction plus the donor's residual, rounded to the nearest
/// value that the column has, so that it is not pulled towards the middle where donors are few.
/// </summary>
internal sealed class MatchedDraws
{
    /// <summary>The customary number of donors to choose among.</summary>
    private const double DonorsToChooseAmong = 5;

    /// <summary>
    /// The first sweep still predicts from some normal draws, and the later ones from matched values only.
    /// </summary>
    private const int Sweeps = 3;

    private readonly Dataset data;
    private readonly Variable[] variables;

    /// <exception cref="EmException">A column has no value within its bounds.</exception>
    public MatchedDraws(Dataset data, ImputationRules rules)
    {
        this.data = data;

        var categories = rules.Categories.Select(coded => new Variable(coded.Columns, Values: null));
        var others = Enumerable.Range(0, data.ColumnCount).Except(rules.Categories.SelectMany(coded => coded.Columns));
        variables =
        [
            .. categories.Where(variable => IsIncomplete(variable.Columns[0])),
            .. others.Where(IsIncomplete).Select(j => new Variable([j], ValuesOf(j, rules))),
        ];
    }

    /// <summary>The table with a matched value in place of each normal draw.</summary>
    public Dataset Table(Dataset drawn, NormalParameters p, Seed seed)
    {
        double[][] rows = [.. Enumerable.Range(0, drawn.RowCount).Select(i => drawn.Row(i).ToArray())];
        var donors = variables.Select((variable, v) => ResampledDonors(variable, seed.Split(v))).ToArray();
        var random = seed.CreateRandom();

        for (var sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach (var (v, variable) in variables.Index())
                Match(rows, variable, donors[v], p, random);
        }
        return data.WithColumns(Dataset.FromRows(rows).Columns, data.Names);
    }

    private void Match(double[][] rows, Variable variable, RealVector pool, NormalParameters p, Random random)
    {
        var columns = variable.Columns;
        var predictions = Predictions(rows, columns, p);
        var donors = new Donors(pool, predictions);
        var weightOfRow = data.WeightsAre == WeightKind.Sampling ? data.TotalWeight / data.RowCount : 1;

        for (var i = 0; i < rows.Length; i++)
        {
            if (!IsMissing(i, columns[0]))
                continue;

            var donor = donors.Draw(i, DonorsToChooseAmong * weightOfRow, random);
            foreach (var j in columns)
                rows[i][j] = rows[donor][j];

            if (variable.Values is { } values)
                rows[i][columns[0]] = Nearest(
                    values,
                    rows[donor][columns[0]] + (predictions[0][i] - predictions[0][donor])
                );
        }
    }

    /// <summary>For each of some columns, every row's prediction from the other columns.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double[][] Predictions(double[][] rows, int[] columns, NormalParameters p)
    {
        var slopes = new Conditional(p.Covariance, columns).Slopes();
        var centred = new double[p.Mean.Count];
        var predictions = Array.ConvertAll(columns, _ => new double[rows.Length]);
        for (var i = 0; i < rows.Length; i++)
        {
            rows[i].CopyTo(centred, 0);
            VectorLoops.AddMultiple(centred, -1, p.Mean.AsSpan());
            for (var a = 0; a < columns.Length; a++)
                predictions[a][i] =
                    p.Mean[columns[a]]
                    + FixedOrderSum.Dot(slopes.AsSpan().Slice(a * centred.Length, centred.Length), centred);
        }
        return predictions;
    }

    /// <summary>
    /// The weights of a bootstrap sample of the rows that have an allowed value. Matching hardly feels the drawn parameters, so this
    /// is what makes the imputations differ by as much as the donors are uncertain (Heitjan and Little 1991).
    /// </summary>
    private RealVector ResampledDonors(Variable variable, Seed seed)
    {
        var weights = RealVector.Generate(data.RowCount, i =>
            variable.Allows(data[i, variable.Columns[0]]) ? data.Weight(i) : 0
        );
        return RowWeights.Resample(weights, seed, data.WeightsAre).OrThrow();
    }

    private static double Nearest(double[] sorted, double value)
    {
        var found = Array.BinarySearch(sorted, value);
        var above = Math.Min(found < 0 ? ~found : found, sorted.Length - 1);
        var below = Math.Max(above - 1, 0);
        return value - sorted[below] < sorted[above] - value ? sorted[below] : sorted[above];
    }

    private bool IsMissing(int row, int column) => double.IsNaN(data[row, column]);

    private bool IsIncomplete(int column) => data.Columns[column].Any(double.IsNaN);

    private double[] ValuesOf(int column, ImputationRules rules)
    {
        var bounds = Array.Find(rules.Bounds, own => own.Column == column);
        bool IsAllowed(double value) => !(value < bounds?.Lower || value > bounds?.Upper);

        double[] values = [.. data.DistinctValues(column).Where(IsAllowed)];
        if (values.Length > 0)
            return values;

        var name = data.Names[column];
        var none = new EmError.InvalidData($"No observed value of {name} is within its bounds.") { Columns = [name] };
        throw new EmException(none.WithRemedies(new Remedy("use normal draws")));
    }

    /// <param name="Columns">One column of numbers, or the indicators of some categories.</param>
    /// <param name="Values">For numbers, those that may be imputed, in rising order.</param>
    private sealed record Variable(int[] Columns, double[]? Values)
    {
        public bool Allows(double value) =>
            Values is null ? !double.IsNaN(value) : value >= Values[0] && value <= Values[^1];
    }
}
