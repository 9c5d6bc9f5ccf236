using Tidemark.Expressions;
using Tidemark.Input;

namespace Tidemark.Tests.Expressions;

public sealed class OperatorTests
{
    [Theory]
    [InlineData("1 + 2 * 3 - -4", "11")]
    [InlineData("0.1 + 0.2", "0.3")]
    [InlineData("price * 3", "59.97")]
    [InlineData("big + 1", "9223372036854775808")]
    [InlineData("big * big / big", "9223372036854775807")]
    [InlineData("-(-big - 1)", "9223372036854775808")]
    [InlineData("n / 2", "3.5")]
    [InlineData("price / 100", "0.1999")]
    [InlineData("1 / 3", "0.3333333333333333")]
    [InlineData("-n % 4", "-3")]
    [InlineData("price % 1", "0.99")]
    [InlineData("digits + 1", "43")]
    [InlineData("nothing + 1", "null")]
    [InlineData("missing * 2", "null")]
    [InlineData("a.b.c + `odd name` + count", "6")]
    [InlineData("$partition * 100 + $OFFSET", "340")]
    [InlineData("TIMESTAMP '2026-01-05 10:01:00' - TIMESTAMP '2026-01-05 10:00:00'", "60000")]
    [InlineData("CAST(`when` AS TIMESTAMP) + 544", "\"2026-01-05T10:20:31.000Z\"")]
    [InlineData("`when` - INTERVAL '1:20' HOUR TO MINUTE", "\"2026-01-05T09:00:30.456Z\"")]
    [InlineData("DATE '2024-01-31' + INTERVAL '1' MONTH", "\"2024-02-29T00:00:00.000Z\"")]
    public void Arithmetic_is_exact(string text, string expected) => Assert.Equal(expected, Evaluation.Of(text));

    [Theory]
    [InlineData("nothing = 1", "null")]
    [InlineData("NOT nothing = 1", "null")]
    [InlineData("nothing = 1 OR yes", "true")]
    [InlineData("nothing = 1 OR NOT yes", "null")]
    [InlineData("nothing = 1 AND NOT yes", "false")]
    [InlineData("nothing = 1 AND yes", "null")]
    [InlineData("n = 7 OR n = 1 AND n = 2", "true")]
    [InlineData("n IN (1, 7)", "true")]
    [InlineData("n IN (1, NULL)", "null")]
    [InlineData("n NOT IN (1, 2.5)", "true")]
    [InlineData("digits IN (41, 42)", "true")]
    [InlineData("word IN ('b', 'a')", "false")]
    [InlineData("n BETWEEN 7 AND 8 AND yes", "true")]
    [InlineData("n NOT BETWEEN 8 AND 1", "true")]
    [InlineData("n BETWEEN SYMMETRIC 8 AND 1", "true")]
    [InlineData("missing IS NULL AND n IS NOT NULL", "true")]
    [InlineData("nothing IS NOT TRUE AND nothing IS NOT FALSE", "true")]
    [InlineData("nothing IS DISTINCT FROM 1 AND nothing IS NOT DISTINCT FROM missing", "true")]
    [InlineData("digits > 9", "true")]
    [InlineData("digits > '9'", "false")]
    [InlineData("digits > nine AND padded BETWEEN nine AND digits", "true")]
    [InlineData("digits = padded OR digits > word OR CAST(digits AS STRING) > nine", "false")]
    [InlineData("GREATEST(nine, digits)", "42")]
    [InlineData("LEAST(word, nine)", "\"9\"")]
    [InlineData("n != 7.0", "false")]
    [InlineData("`when` > TIMESTAMP '2026-01-05 10:20:30'", "true")]
    [InlineData("CASE WHEN nothing THEN 1 WHEN n > 5 THEN 'high' ELSE 1 / 0 END", "\"high\"")]
    [InlineData("CASE n WHEN 1, 7 THEN 'odd' END", "\"odd\"")]
    [InlineData("CASE n WHEN 1 THEN 'one' END", "null")]
    [InlineData("COALESCE(nothing, missing, n, 1 / 0)", "7")]
    [InlineData("n / NULLIF(0, 0)", "null")]
    [InlineData("n = 1 AND word > 3", "false")]
    public void Logic_has_three_values(string text, string expected) => Assert.Equal(expected, Evaluation.Of(text));

    [Theory]
    [InlineData("word LIKE 'H_llo'", true)]
    [InlineData("word LIKE 'h%'", false)]
    [InlineData("word LIKE '%l%o'", true)]
    [InlineData("word LIKE '%l'", false)]
    [InlineData("word LIKE 'Héllo_'", false)]
    [InlineData("word NOT LIKE '%%'", false)]
    [InlineData("empty LIKE '%'", true)]
    [InlineData("empty LIKE '_'", false)]
    [InlineData("'aab' LIKE '%ab'", true)]
    [InlineData("'100%' LIKE '100!%' ESCAPE '!'", true)]
    [InlineData("'1000' LIKE '100!%' ESCAPE '!'", false)]
    [InlineData("word SIMILAR TO '(H|J)_l+o'", true)]
    [InlineData("REPEAT('a', 2000) LIKE '%a%a%a%a%a%a%a%a%a%a%a%a%b'", false)]
    [InlineData("REGEXP(REPEAT('a', 2000), '^(a+)+b')", false)]
    public void Patterns_match_without_blowing_up(string text, bool expected) => Assert.Equal(expected ? "true" : "false", Evaluation.Of(text));

    [Theory]
    [InlineData("word + 1", "word is \"Héllo\", not a number")]
    [InlineData("1 < a.b", "a.b is {\"c\":3}, not comparable with 1")]
    [InlineData("n AND yes", "n is 7, not true or false")]
    [InlineData("UPPER(n)", "n is 7, not text")]
    [InlineData("CAST(big AS INT)", "big is 9223372036854775807, not a valid INT")]
    [InlineData("n / (n - 7)", "n / (n - 7) divides by zero")]
    [InlineData("REPEAT(word, 100000000)", "more than 16 MiB")]
    public void A_wrong_value_names_its_expression(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidRecordException>(() => Evaluation.Of(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void Ordinary_values_allocate_nothing()
    {
        var evaluation = new Evaluation(ExpressionParser.Parse("""
            CASE WHEN price * n / 4 - digits < 0 AND word LIKE 'H%o' AND n IN (1, 7) AND REGEXP(word, 'l+') AND ROUND(price / 3, 1) > ABS(-1)
            THEN UPPER(word) || SUBSTRING(TRIM(word) FROM 2) || CAST(price AS STRING) || DATE_FORMAT(TO_TIMESTAMP_LTZ(n, 0), 'yyyy-MM-dd EEE')
              || HOUR(TO_TIMESTAMP('05/01/2026 10', 'dd/MM/yyyy HH')) END
            """));
        Assert.Equal("\"HÉLLOéllo19.991970-01-01 Thu10\"", evaluation.Run().ToString());

        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 1000; i++)
        {
            evaluation.Run();
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 999);
    }
}
