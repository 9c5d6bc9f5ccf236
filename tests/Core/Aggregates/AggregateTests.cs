using Tidemark.Aggregates;
using Tidemark.Expressions;
using Tidemark.Input;
using Tidemark.Values;

namespace Tidemark.Tests.Aggregates;

public sealed class AggregateTests
{
    public static TheoryData<string> Functions => [.. AggregateCatalog.Names, "count distinct", "sum distinct", "avg distinct", "approx_percentile distinct"];

    [Theory]
    [InlineData("count", "", "0")]
    [InlineData("count", "a 1 a", "3")]
    [InlineData("count distinct", "1 1.0 1d '1' a a", "3")]
    [InlineData("sum", "", "null")]
    [InlineData("sum", "5 -5", "0")]
    [InlineData("sum", "0.1 0.2", "0.3")]
    [InlineData("sum", "0.1d 0.2d", "0.3")]
    [InlineData("sum", "'1.5' 2", "3.5")]
    [InlineData("sum", "9223372036854775807 9223372036854775807 2", "18446744073709551616")]
    [InlineData("sum", "-9223372036854775808 -1", "-9223372036854775809")]
    [InlineData("sum", "9e18 1e-30 -9e18", "0.000000000000000000000000000001")]
    [InlineData("sum", "1e300d 1d -1e300d", "1")]
    [InlineData("sum distinct", "2 2.0 3", "5")]
    [InlineData("avg", "", "null")]
    [InlineData("avg", "1 2", "1.5")]
    [InlineData("avg", "0.1 0.2 0.3", "0.2")]
    [InlineData("avg", "1e308d 1e308d", "1E+308")]
    [InlineData("stddev_pop", "7", "0")]
    [InlineData("stddev_samp", "7", "null")]
    [InlineData("stddev_pop", "2 4 4 4 5 5 7 9", "2")]
    [InlineData("stddev_samp", "0.5 1 1.5", "0.5")]
    [InlineData("stddev_samp", "9000000000000000001 9000000000000000002 9000000000000000003", "1")]
    [InlineData("stddev_pop", "1e200 -1e200", "1E+200")]
    [InlineData("min", "", "null")]
    [InlineData("min", "3 2.5 1e30 4d", "2.5")]
    [InlineData("max", "3 1e30 4d", "1000000000000000000000000000000")]
    [InlineData("max", "pear apple é", "\"é\"")]
    [InlineData("min", "pear '' apple", "\"\"")]
    [InlineData("first", "b a 3", "\"b\"")]
    [InlineData("last", "b a 3", "3")]
    [InlineData("approx_percentile", "4 -1 0.3 9 -7", "0.3")]
    [InlineData("approx_count_distinct", "1 1.0 a", "2")]
    public void Gives_the_known_answer(string name, string values, string expected) =>
        Assert.Equal(expected, Accumulator.Of(Create(name), values.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Accumulator.Parse)).Result.ToString());

    [Theory]
    [InlineData("max(x)", "'9' '10.50' 2", "10.5")]
    [InlineData("min(x) FILTER (WHERE y)", "'10' '007' 8 pear", "7")]
    [InlineData("max(CAST(x AS STRING))", "'9' '10'", "\"9\"")]
    public void In_settings_a_quoted_number_is_ordered_as_a_number(string aggregate, string values, string expected) =>
        Assert.Equal(expected, Accumulator.Of(ExpressionParser.ParseAggregate(aggregate).Function, values.Split(' ').Select(Accumulator.Parse)).Result.ToString());

    [Theory]
    [MemberData(nameof(Functions))]
    public void Any_order_grouping_and_restart_gives_the_same_bits(string name)
    {
        AggregateFunction function = Create(name);
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            (Value Value, EventOrder Order)[] events =
                [.. Enumerable.Range(0, random.Next(seed % 10 == 0 ? 600 : 20)).Select(_ => (Number(random, 1 + (seed % 6)), new EventOrder(random.Next(3), random.Next(2))))];
            Value whole = events.Aggregate(new Accumulator(function), (sum, next) => sum.Add(next.Value, next.Order)).Result;

            random.Shuffle(events);
            Accumulator[] parts = [new(function), new(function), new(function)];
            Array.ForEach(events, next => parts[random.Next(3)].Add(next.Value, next.Order));
            byte[] before = parts[0].StoredObject();
            Value merged = parts[1].Restored().Merge(new Accumulator(function).Merge(parts[0]).Merge(parts[2].Restored())).Restored().Result;

            Assert.Equal((seed, whole.Kind, whole.ToString()), (seed, merged.Kind, merged.ToString()));
            Assert.Equal(before, parts[0].StoredObject());
        }
    }

    [Fact]
    public void A_sum_equals_the_sum_of_big_numbers()
    {
        var random = new Random(1);
        for (int round = 0; round < 300; round++)
        {
            Value[] values = [.. Enumerable.Range(0, 40).Select(_ => Number(random, 1 + (round % 5)))];
            Value expected = Value.Exact(values.Select(value => value.ToBig()).Aggregate((a, b) => a + b));
            Assert.Equal(expected.ToString(), Accumulator.Of(Create("sum"), values).Result.ToString());
        }
    }

    [Fact]
    public void A_sum_that_doubles_itself_never_wraps()
    {
        Accumulator sum = new Accumulator(Create("sum")).Add(Value.Integer(-3));
        for (int round = 0; round < 200; round++)
        {
            sum.Merge(sum.Restored());
        }

        Assert.Equal(System.Numerics.BigInteger.Pow(2, 200) * -3, sum.Result.ToBig().Digits);
    }

    [Fact]
    public void Kept_text_is_a_copy()
    {
        byte[] record = "abc"u8.ToArray();
        Accumulator first = new Accumulator(Create("first")).Add(Value.Text(record));
        record[0] = (byte)'x';
        Assert.Equal("\"abc\"", first.Result.ToString());
    }

    [Fact]
    public void A_distinct_set_is_stored_by_appending()
    {
        var distinct = new Accumulator(Create("count distinct"));
        byte[] before = [];
        for (int n = 0; n < 300; n++)
        {
            byte[] after = distinct.Add(Value.Integer(n * 37 % 200)).StoredObject();
            Assert.Equal(before, after[..before.Length]);
            before = after;
        }

        Assert.Equal(200, distinct.Restored().Result.Bits);
    }

    [Theory]
    [MemberData(nameof(Functions))]
    public void Adding_allocates_nothing(string name)
    {
        Value[] values = [Value.Integer(3), Value.Decimal(1999, 2), Value.Double(0.25), Value.Text("12")];
        Accumulator accumulator = Accumulator.Of(Create(name), [.. values, .. values]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int n = 0; n < 1000; n++)
        {
            accumulator.Add(values[n % 4], new EventOrder(n, 0));
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Theory]
    [InlineData("sum", "abc")]
    [InlineData("avg distinct", "''")]
    [InlineData("stddev_pop", "NaNd")]
    [InlineData("approx_percentile", "1e399")]
    public void Refuses_what_is_no_number(string name, string value) => Assert.Throws<InvalidRecordException>(() => Create(name).Accept(Accumulator.Parse(value)));

    [Theory]
    [InlineData("summ", false, null, "did you mean sum?")]
    [InlineData("sum", false, 0.5, "one argument")]
    [InlineData("first", true, null, "DISTINCT")]
    [InlineData("approx_percentile", false, null, "from 0 to 1")]
    [InlineData("approx_percentile", false, 95.0, "from 0 to 1")]
    public void Says_what_is_wrong_with_a_call(string name, bool distinct, double? parameter, string message) =>
        Assert.Contains(message, Assert.Throws<ArgumentException>(() => AggregateCatalog.Create(name, distinct, parameter)).Message, StringComparison.Ordinal);

    private static AggregateFunction Create(string name) =>
        AggregateCatalog.Create(name.Split(' ')[0], name.Contains(' ', StringComparison.Ordinal), name.StartsWith("approx_p", StringComparison.Ordinal) ? 0.5 : null);

    private static Value Number(Random random, int kinds) => random.Next(kinds) switch
    {
        0 => Value.Integer(random.Next(-5, 6)),
        1 => Value.Decimal(random.Next(-9999, 9999), 2),
        2 => Value.Integer(random.NextInt64(long.MinValue, long.MaxValue)),
        3 => Value.Decimal(random.NextInt64(long.MinValue, long.MaxValue), random.Next(39)),
        4 => Value.Exact(new BigNumber(random.Next(), random.Next(-60, 60))),
        _ => Value.Double(random.NextDouble() - 0.5),
    };
}
