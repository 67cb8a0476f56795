using Pack = System.Numerics.Vector<double>;

namespace EmFunctional.Models;

/// <summary>Some rows, in the forms in which an M-step reads them. Each form is made when it is first wanted.</summary>
internal sealed class PackedRows
{
    private readonly int firstCovariate;
    private readonly Lazy<Dataset> table;
    private readonly Lazy<Pack[][]> leading;
    private readonly Lazy<StandardDesign> design;
    private readonly Lazy<(RealVector[] Rows, int[] PlaceOfRow)> distinct;

    /// <param name="rows">The rows. Their weights play no part.</param>
    /// <param name="firstCovariate">The column at which the design begins.</param>
    public PackedRows(Dataset rows, int firstCovariate = 0)
    {
        this.firstCovariate = firstCovariate;
        Count = rows.RowCount;
        table = new(() => new(rows.Columns, rows.Names));
        leading = new(() => Array.ConvertAll(rows.Columns[..firstCovariate], column => Packs.Of(column)));
        design = new(() => new(rows.Columns[firstCovariate..], Count));
        distinct = new(() => DistinctIn(rows));
    }

    public int Count { get; }

    public int PackCount => Packs.For(Count);

    public Dataset Table => table.Value;

    /// <summary>The columns before the design.</summary>
    public Pack[][] Leading => leading.Value;

    public StandardDesign Design => design.Value;

    /// <summary>The names of the design's coefficients.</summary>
    public ValueList<string> Labels => LeastSquares.Labels(Table.Part(firstCovariate..));

    /// <summary>The different rows, and the place of each row among them.</summary>
    public (RealVector[] Rows, int[] PlaceOfRow) Distinct => distinct.Value;

    /// <summary>These rows and then the other's.</summary>
    public PackedRows Concat(PackedRows other) => new(Dataset.Stacked([Table, other.Table]), firstCovariate);

    public PackedRows Alone(int row) => new(Table.Take([row]), firstCovariate);

    private static (RealVector[] Rows, int[] PlaceOfRow) DistinctIn(Dataset rows)
    {
        var places = new Dictionary<RealVector, int>();
        int PlaceOf(RealVector row) => places.TryAdd(row, places.Count) ? places.Count - 1 : places[row];

        int[] placeOfRow = [.. Enumerable.Range(0, rows.RowCount).Select(rows.Row).Select(PlaceOf)];
        return ([.. places.OrderBy(place => place.Value).Select(place => place.Key)], placeOfRow);
    }
}
