namespace EmFunctional.Properties;

public class OperatorLaws
{
    private static Arbitrary<(LinearOperator System, RealVector Image, RealVector Counts)> Problems =>
        Generators.Create(random =>
        {
            var system = RandomSystem(random);
            var image = RealVector.Generate(system.Pixels, _ => random.Next(4) == 0 ? 0 : 10 * random.NextDouble());
            var counts = RealVector.Generate(system.Bins, _ => random.Next(4) * random.NextDouble());
            return (system, image, counts);
        });

    private static LinearOperator RandomSystem(Random random)
    {
        switch (random.Next(4))
        {
            case 0:
                var matrix = Sparse(random, rows: random.Next(1, 12), columns: random.Next(1, 12));
                return LinearOperator.Dense(matrix).OrThrow();
            case 1:
                return LinearOperator.ParallelBeam(size: random.Next(1, 24), angles: random.Next(1, 20));
            case 2:
                var size = random.Next(1, 24);
                return LinearOperator.Spect(Sparse(random, size, size), angles: random.Next(1, 20)).OrThrow();
            default:
                return LinearOperator.Convolution(random.Next(3, 9), random.Next(3, 9), RandomKernel(random)).OrThrow();
        }
    }

    private static RealMatrix RandomKernel(Random random) =>
        Sparse(random, rows: random.Next(1, 6), columns: random.Next(1, 6));

    /// <summary>About a third of the entries are zero, but never the first.</summary>
    private static RealMatrix Sparse(Random random, int rows, int columns)
    {
        double Entry() => random.Next(3) == 0 ? 0 : random.NextDouble();

        return RealMatrix.Generate(rows, columns, (i, j) => i + j == 0 ? 1 : Entry());
    }

    [Seeded(200)]
    public Property Back_projection_is_the_adjoint() => Prop.ForAll(Problems, p =>
        {
            var forward = p.System.Project(p.Image).Dot(p.Counts);
            var backward = p.Image.Dot(p.System.BackProject(p.Counts));
            Assert.Equal(forward, backward, 1e-13 * (1 + p.Image.Sum() * p.Counts.Sum()));
        });

    [Seeded(200)]
    public Property Both_products_keep_positivity() =>
        Prop.ForAll(Problems, p =>
            p.System.Project(p.Image).Concat(p.System.BackProject(p.Counts)).All(value => value >= 0)
        );

    [Seeded(200)]
    public Property Each_iterate_is_positive_and_conserves_the_counts() => Prop.ForAll(Problems, p =>
        {
            var counts = p.System.Project(p.Image);
            var model = Tomography.Create(p.System, counts).OrThrow();
            var states = model.Iterate(model.Start(1).OrThrow()).Skip(1).Take(3);

            Assert.All(states, state =>
            {
                Assert.True(state.Status is null && state.Parameters.All(value => value >= 0));
                Assert.Equal(counts.Sum(), p.System.Project(state.Parameters).Sum(), 1e-11 * (1 + counts.Sum()));
            });
        });
}
