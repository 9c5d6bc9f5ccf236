using System.Text;

namespace Tidemark.Tests.Input;

public sealed class JsonColumnsTests
{
    private const string Lesson = """{"1":5,"x":[1],"2":"a","y":"b"}""";

    [Theory]
    [InlineData(true, """{"1":123456789012345,"x":null,"2":"\u00e9","y":"é"}""", """{"1":-1.5,"2":{"a":1}}""", """{"1":7}""", "{}")]
    [InlineData(true, """{"2":"a","1":5}""", """{"1": 5 ,"x":[1],"2":"a"} """, """{"1":5,"3":{"4":6}}""", """{"1":5,"1":6}""")]
    [InlineData(false, """{"1":5,"x":[1,{"a":1}""", """],"2":"a"}""")]
    [InlineData(false, """{"1":5,"x":""", """1,"2":"a"}""")]
    [InlineData(false, """{"1":5,"x":[1],"2":"a}""", """{"1":5}""")]
    [InlineData(false, """{"1":5}}""")]
    [InlineData(false, """{"1":5]""")]
    [InlineData(false, ""","x":[1]}""")]
    [InlineData(false, "}")]
    public void A_line_is_read_as_it_is_on_its_own(bool valid, params string[] lines) =>
        Assert.Equal(valid, JsonColumnsOracle.Check(Encoding.UTF8.GetBytes(Lesson), [.. lines.Prepend(Lesson).Select(Encoding.UTF8.GetBytes)]));

    [Fact]
    public void So_are_random_lines_that_differ_a_little_from_the_one_before()
    {
        var random = new Random(1);
        var json = new RandomJson(random);
        bool[] valid = [.. Enumerable.Range(0, 20_000).Select(_ => json.Next()).Select(record => JsonColumnsOracle.Check(record, [record, Changed(record), record]))];

        Assert.InRange(valid.Count(each => each), 2000, 18_000);

        byte[] Changed(byte[] record)
        {
            int at = random.Next(record.Length);
            return [.. record[..at], random.GetItems("{}[],:\"\\ 0179a-.e"u8, 1)[0], .. record[(at + random.Next(2))..]];
        }
    }
}
