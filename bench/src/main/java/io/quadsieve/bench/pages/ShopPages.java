package io.quadsieve.bench.pages;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

/** The product pages of a made-up shop. Two crawls of a page differ in its price alone. */
final class ShopPages {
  private static final int HTML_CHARACTERS = 50_000;
  private static final String SITE = "https://shop.example/";
  private static final List<String> WORDS =
      List.of(
          "brass copper desk floor glass harbour lamp lantern linen oak reading shade storm table wall wick"
              .split(" "));

  private final List<String> listings = new ArrayList<>();

  ShopPages() {
    // The markup without data is made once, so that the sender leaves the processor to the node.
    for (int listing = 0; listing < 64; listing++) {
      listings.add(listing(new Random(listing)));
    }
  }

  static String url(int page) {
    return SITE + "products/" + page;
  }

  static String price(int page, int crawl) {
    return (10 + page % 500 + crawl) + ".90";
  }

  /** A product with its brand, offer, rating and one review, all but the product blank nodes. */
  static String jsonLd(int page, int crawl) {
    Random random = new Random(page);
    return """
        {"@context": "https://schema.org", "@type": "Product", "@id": "#product",
         "name": "%s", "sku": "L-%d", "image": "/images/%2$d.jpg", "description": "%s",
         "brand": {"@type": "Brand", "name": "Maker %d"},
         "offers": {"@type": "Offer", "price": "%s", "priceCurrency": "EUR", "url": "%s",
           "availability": "https://schema.org/InStock", "priceValidUntil": "2030-01-31"},
         "aggregateRating": {"@type": "AggregateRating", "ratingValue": "4.%d", "reviewCount": %d},
         "review": {"@type": "Review", "datePublished": "2026-03-%d", "reviewBody": "%s",
           "author": {"@type": "Person", "name": "Buyer %d"},
           "reviewRating": {"@type": "Rating", "ratingValue": %d}}}
        """
        .formatted(
            words(random, 3),
            page,
            words(random, 25),
            random.nextInt(200),
            price(page, crawl),
            url(page),
            random.nextInt(10),
            random.nextInt(900),
            10 + random.nextInt(20),
            words(random, 15),
            random.nextInt(100_000),
            1 + random.nextInt(5));
  }

  /** The same script in a page with Open Graph tags in RDFa and a breadcrumb in Microdata. */
  String html(int page, int crawl) {
    return """
        <!doctype html>
        <html lang="en"><head><meta charset="utf-8"><title>Product %d</title>
        <meta property="og:title" content="Product %1$d"><meta property="og:type" content="product">
        <link rel="stylesheet" href="/shop.css">
        <script type="application/ld+json">%s</script></head>
        <body><ol itemscope itemtype="https://schema.org/BreadcrumbList">
        <li itemprop="itemListElement" itemscope itemtype="https://schema.org/ListItem">
        <a itemprop="item" href="/shelves/%d"><span itemprop="name">Shelf %3$d</span></a>
        <meta itemprop="position" content="1"></li></ol>
        """
            .formatted(page, jsonLd(page, crawl), page % 40)
        + listings.get(page % listings.size());
  }

  private static String listing(Random random) {
    StringBuilder html = new StringBuilder("<main class=\"grid\">\n");
    while (html.length() < HTML_CHARACTERS - 1_500) {
      html.append(
          """
          <div class="card card--small" data-id="%d"><a class="card__link" href="/products/%1$d" rel="nofollow">
          <img src="/images/%1$d.jpg" alt="%s" width="240" height="240" loading="lazy"></a>
          <h3 class="card__title">%2$s</h3><p>%s &amp; more</p><button type="button">Add</button></div>
          """
              .formatted(random.nextInt(1_000_000), words(random, 3), words(random, 12)));
    }
    return html.append("</main></body></html>\n").toString();
  }

  private static String words(Random random, int count) {
    return random
        .ints(count, 0, WORDS.size())
        .mapToObj(WORDS::get)
        .collect(Collectors.joining(" "));
  }
}
