namespace EmFunctional.Models;

/// <summary>
/// The cross-products of a multilevel model, which are all that a pass reads. The factor with the most effects is kept
/// group by group. The columns of the other factors' effects are followed by U = (1, x, y), and are called the rest.
/// Every predictor and y is measured from its mean.
/// </summary>
internal sealed class MultilevelTable
{
    /// <summary>A pass takes the cube of the other factors' effects in time, which is then some seconds.</summary>
    public const int MostOtherEffects = 4000;

    private readonly RealVector[] centresOfZ;

    /// <exception cref="EmException">The other factors have too many effects.</exception>
    public MultilevelTable(MultilevelRows rows)
    {
        Rows = rows;
        Centre = rows.XY.Summary().Means;
        centresOfZ = Array.ConvertAll(rows.Z, z => z.Summary().Means);

        int[] sizes = [.. rows.Factors.Select((factor, k) => factor.Groups.Count * rows.EffectsOf(k))];
        Largest = Array.IndexOf(sizes, sizes.Max());
        sizes[Largest] = 0;
        Others = sizes.Sum();
        if (Others > MostOtherEffects)
        {
            var message =
                $"The factors besides {rows.Factors[Largest].Name} have {Others} effects, and the limit is {MostOtherEffects}.";
            throw new EmException(new EmError.InvalidData(message));
        }

        Offsets = [.. sizes.Select((_, k) => sizes.Take(k).Sum())];
        Owners = [.. sizes.SelectMany((size, k) => Enumerable.Range(0, size).Select(c => (k, c % rows.EffectsOf(k))))];
        Rest = [.. Enumerable.Range(0, Size).Select(_ => new double[Size])];

        var members = Enumerable.Range(0, rows.Y.RowCount).ToLookup(row => rows.Factors[Largest].OfRow[row]);
        Groups = [.. members.Select(AddGroup)];
        UU = RealMatrix.Generate(Size - Others, Size - Others, (i, j) => Rest[Others + i][Others + j]);
    }

    public MultilevelRows Rows { get; }

    /// <summary>The means of x and y.</summary>
    public RealVector Centre { get; }

    /// <summary>The factor that is eliminated group by group.</summary>
    public int Largest { get; }

    /// <summary>The number of the other factors' effects, and so the column at which U begins.</summary>
    public int Others { get; }

    public int Size => Others + Centre.Count + 1;

    /// <summary>The first column of each other factor.</summary>
    public int[] Offsets { get; }

    /// <summary>For each of those columns, its factor and its place among its group's effects.</summary>
    public (int Factor, int Effect)[] Owners { get; }

    /// <summary>The cross-products of the rest, a row at a time.</summary>
    public double[][] Rest { get; }

    public RealMatrix UU { get; }

    public Group[] Groups { get; }

    /// <summary>The c for which U c = y − Xβ.</summary>
    public RealVector Contrast(RealVector beta) =>
        [Centre[^1] - beta[0] - beta[1..].Dot(Centre[..^1]), .. -beta[1..], 1];

    /// <summary>The β of a contrast.</summary>
    public RealVector Coefficients(RealVector c) => [Centre[^1] - c[0] + c[1..^1].Dot(Centre[..^1]), .. -c[1..^1]];

    /// <summary>The map from a factor's effects to those at the centre of its predictors, or with −1 back.</summary>
    public RealMatrix ToCentre(int factor, int sign = 1) =>
        RealMatrix.Generate(Rows.EffectsOf(factor), Rows.EffectsOf(factor), (a, b) => a == b ? 1
            : a == 0 ? sign * centresOfZ[factor][b - 1]
            : 0);

    private double Z(int factor, int row, int effect) =>
        effect == 0 ? 1 : Rows.Z[factor][row, effect - 1] - centresOfZ[factor][effect - 1];

    /// <summary>The columns of the rest in which a row has something.</summary>
    private List<(int Column, double Value)> Entries(int row)
    {
        var entries = new List<(int, double)>();
        for (var k = 0; k < Offsets.Length; k++)
        for (var a = 0; a < Rows.EffectsOf(k) && k != Largest; a++)
            entries.Add((Offsets[k] + Rows.Factors[k].OfRow[row] * Rows.EffectsOf(k) + a, Z(k, row, a)));

        entries.Add((Others, 1));
        for (var j = 0; j < Centre.Count; j++)
            entries.Add((Others + 1 + j, (j < Rows.X.ColumnCount ? Rows.X[row, j] : Rows.Y[row, 0]) - Centre[j]));
        return entries;
    }

    /// <summary>A group's own products. Those among the rest are added to <see cref="Rest"/>.</summary>
    private Group AddGroup(IEnumerable<int> members)
    {
        var q = Rows.EffectsOf(Largest);
        var all = members.Select(row => (Row: row, Entries: Entries(row))).ToArray();
        int[] columns = [.. all.SelectMany(one => one.Entries).Select(entry => entry.Column).Distinct().Order()];
        var group = new Group(columns, new double[q * q], new double[q * columns.Length]);
        foreach (var (row, entries) in all)
        {
            var weight = Rows.Y.Weight(row);
            for (var a = 0; a < q; a++)
            for (var b = 0; b < q; b++)
                group.ZZ[a * q + b] += weight * Z(Largest, row, a) * Z(Largest, row, b);

            foreach (var (column, value) in entries)
            {
                var place = Array.BinarySearch(columns, column);
                for (var a = 0; a < q; a++)
                    group.ZR[a * columns.Length + place] += weight * Z(Largest, row, a) * value;
                foreach (var (other, its) in entries)
                    Rest[column][other] += weight * (value * its);
            }
        }
        return group;
    }

    /// <summary>One group of the largest factor.</summary>
    /// <param name="Columns">The columns of the rest that its rows touch, in rising order.</param>
    /// <param name="ZZ">The products of its effects' predictors.</param>
    /// <param name="ZR">Their products with those columns.</param>
    public sealed record Group(int[] Columns, double[] ZZ, double[] ZR);
}
